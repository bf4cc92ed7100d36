// Lets a short video be read several times and decoded once. ffmpeg writes straight into a temporary file, which is
// quicker than a pipe. It is only a cache: where it fails, a pipe takes over, with the same frames.
import { close, closeSync, fstatSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { rawBytes } from '../../frames/raw.js';
import { FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { FfmpegProcess, type LogLine } from './process.js';
import { UndecodableError } from '../faults.js';
import { type NutFrame, NutReader } from '../formats/nut-reader.js';
import { lazyDrain } from '../pipe-reader.js';
import { openNameless, roomForCache } from '../temporary.js';
import { DecoderLog } from './decoder-log.js';
import {
  type Decoder,
  decoderArguments,
  type DecoderInput,
  openDecoder,
  rawFormat,
  startDecoder,
  statedFrames,
  stoppedEarly,
} from './decoder.js';
import type { RawFrame } from '../sources/raw-source.js';

/** A video is short if its frames come to no more bytes than this. */
const SHORT_VIDEO_BYTES = 2 ** 30;
const POLL_MILLISECONDS = 15;
/** A file would not stop ffmpeg if this process died. So each frame's time goes to a pipe as well, which does. */
const OUTPUTS = [
  '[f=nut:write_index=0:flush_packets=1:onfail=abort]pipe:1',
  '[f=mkvtimestamp_v2:flush_packets=1:onfail=abort]pipe:3',
].join('|');
/** Writing takes about as long as decoding does, so it gets a thread of its own. */
const OWN_THREAD = ['-f', 'fifo', '-queue_size', '4', '-fifo_format', 'tee'];

export function isShortVideo(decodedBytes: number): boolean {
  return decodedBytes <= SHORT_VIDEO_BYTES;
}

/** One run of ffmpeg into a file. */
class Recording {
  readonly log: DecoderLog;
  readonly ffmpeg: FfmpegProcess;
  failedToWrite = false;
  private readonly times?: Readable;
  private written = 0;
  private hasEnded = false;
  private wasStopped = false;
  private isClosed = false;

  constructor(
    readonly file: number,
    input: DecoderInput,
    passthrough: string,
    readonly room: number,
    context: MediaContext,
  ) {
    this.log = new DecoderLog(!!input.seek);
    const args = [...decoderArguments(input, passthrough, context.threads), ...OWN_THREAD, OUTPUTS];
    const onLine = (line: LogLine): void => {
      // What follows a failure to write says nothing about the video.
      this.failedToWrite ||= /\b(tee|fifo)\b/.test(line.origin) && line.isError;
      if (this.failedToWrite && !this.wasStopped) void this.stop();
      if (!this.wasStopped) this.log.take(line);
    };
    this.ffmpeg = new FfmpegProcess(args, ['ignore', file, 'pipe'], context, onLine);
    const times = this.ffmpeg.child.stdio[3] as Readable | null;
    this.times = times && this.ffmpeg.child.pid !== undefined ? lazyDrain(times) : undefined;
    const watch = setInterval(() => {
      this.times?.resume();
      if (!this.isClosed && fstatSync(file).size > room) void this.stop();
    }, POLL_MILLISECONDS);
    void this.ffmpeg.ended.then(() => {
      this.hasEnded = true;
      this.times?.destroy();
      clearInterval(watch);
    });
  }

  /** Waits until the file has this many bytes. Gives false if it never will. */
  async reach(bytes: number): Promise<boolean> {
    for (; this.written < bytes && !this.isClosed; await sleep(POLL_MILLISECONDS)) {
      this.written = fstatSync(this.file).size;
      if (this.written >= bytes || this.hasEnded) break;
    }
    return this.written >= bytes && !this.isClosed;
  }

  /** Whether the file holds the whole video. Throws if something else has killed ffmpeg. */
  async isWhole(): Promise<boolean> {
    const { failed, killed, description } = await this.ffmpeg.outcome();
    if (killed && !this.wasStopped && this.ffmpeg.child.signalCode !== 'SIGXFSZ') throw stoppedEarly(description);
    return !failed && !this.wasStopped;
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    await this.stop();
    // Freeing the file takes a while, and nothing needs to wait for it.
    close(this.file, () => {});
  }

  private stop(): Promise<void> {
    this.wasStopped = true;
    this.times?.destroy();
    return this.ffmpeg.kill();
  }
}

class RecordingReader extends FileReader {
  constructor(private readonly recording: Recording) {
    super(recording.file);
  }

  override async peek(count: number): Promise<Buffer> {
    return (await this.recording.reach(this.position + count)) ? super.peek(count) : Buffer.alloc(0);
  }
}

async function play(recording: Recording, input: DecoderInput, context: MediaContext): Promise<Decoder | undefined> {
  const { log } = recording;
  const reader = new RecordingReader(recording);
  const nut = new NutReader(reader);
  const first = await nut.nextFrame();
  await Promise.race([log.chosen, recording.ffmpeg.ended]);
  if (!first || !log.stream) return void (await recording.isWhole());
  const format = rawFormat(nut.stream, log.stream);
  const bytes = rawBytes(format);
  const expected = Math.min(
    (statedFrames({ log, stream: nut.stream }) ?? 0) - (input.seek?.skipped ?? 0),
    input.frameLimit ?? Infinity,
  );
  if (expected * bytes > recording.room) return undefined;
  let [atEnd, unreported, piped] = [false, undefined as string | undefined, undefined as Decoder | undefined];

  async function* frames(frame: NutFrame | undefined): AsyncGenerator<RawFrame> {
    let index = 0;
    for (; frame?.size === bytes && (await recording.reach(reader.position + bytes)); frame = await nut.nextFrame()) {
      const { position } = reader;
      yield { index: index++, time: frame.seconds, format, load: async (into) => reader.readAt(position, into) > 0 };
      reader.skip(bytes);
    }
    atEnd = !frame && (await recording.isWhole());
    if (atEnd) return void (unreported = input.unreportedDamage?.(log.container));
    piped = await openDecoder(input, context);
    for (let step; !(step = await piped.frames.next()).done;) if (step.value.index >= index) yield step.value;
  }

  return {
    format,
    isHdr: log.stream.isHdr,
    log,
    stream: nut.stream,
    frames: frames(first),
    damage: () => (piped ? piped.damage() : (unreported ?? log.damage(atEnd))),
    close: async () => piped?.close(),
  };
}

/** Every opening must be of the same input. */
export class DecodedCopy {
  private recording?: Recording;
  private isRefused = false;
  private readers = 0;

  async open(input: DecoderInput, context: MediaContext): Promise<Decoder> {
    this.readers++;
    const decoder = await this.start(input, context).catch((error: unknown) => {
      this.readers--;
      throw error;
    });
    const close = async (): Promise<void> => {
      this.readers--;
      await decoder.close();
    };
    return { ...decoder, close };
  }

  /** Frees the file while the last frames are worked on, unless it is being read. Later openings get a pipe. */
  async retire(): Promise<void> {
    if (this.readers > 0) return;
    this.isRefused = true;
    await this.close();
  }

  private start(input: DecoderInput, context: MediaContext): Promise<Decoder> {
    return context.ffmpeg().withPassthrough(async (passthrough) => {
      if (!this.isRefused) this.recording ??= this.record(input, passthrough, context);
      const { recording } = this;
      const decoder = recording && (await play(recording, input, context));
      if (decoder) return decoder;
      await this.close();
      // A pipe would not help an ffmpeg that has not got as far as choosing a stream.
      if (recording && !recording.log.stream && !recording.failedToWrite)
        throw new UndecodableError(recording.log.failure());
      this.isRefused = true;
      return startDecoder(input, passthrough, context);
    });
  }

  async close(): Promise<void> {
    const { recording } = this;
    this.recording = undefined;
    await recording?.close();
  }

  private record(input: DecoderInput, passthrough: string, context: MediaContext): Recording | undefined {
    let file: number | undefined;
    try {
      const room = Math.min(SHORT_VIDEO_BYTES, roomForCache());
      return room > 0 ? new Recording((file = openNameless()), input, passthrough, room, context) : undefined;
    } catch {
      // What is not the temporary folder's fault comes up again with the pipe.
      if (file !== undefined) closeSync(file);
      return undefined;
    }
  }
}
