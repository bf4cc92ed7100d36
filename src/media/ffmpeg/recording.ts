import { setTimeout as sleep } from 'node:timers/promises';
import { close, fstatSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { FfmpegProcess, type LogLine } from './process.js';
import { lazyDrain } from '../pipe-reader.js';
import { DecoderLog } from './decoder-log.js';
import { decoderArguments, type DecoderInput, stoppedEarly } from './decoder.js';

const POLL_MILLISECONDS = 15;
/** A file would not stop ffmpeg if this process died. So each frame's time goes to a pipe as well, which does. */
const OUTPUTS = [
  '[f=nut:write_index=0:flush_packets=1:onfail=abort]pipe:1',
  '[f=mkvtimestamp_v2:flush_packets=1:onfail=abort]pipe:3',
].join('|');
/** Writing takes about as long as decoding does, so it gets a thread of its own. */
const OWN_THREAD = ['-f', 'fifo', '-queue_size', '4', '-fifo_format', 'tee'];

/** One run of ffmpeg into a file. */
export class Recording {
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

export class RecordingReader extends FileReader {
  constructor(private readonly recording: Recording) {
    super(recording.file);
  }

  override async peek(count: number): Promise<Buffer> {
    return (await this.recording.reach(this.position + count)) ? super.peek(count) : Buffer.alloc(0);
  }
}
