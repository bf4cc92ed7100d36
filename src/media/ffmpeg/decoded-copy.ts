// Lets a short video be read several times and decoded once. ffmpeg writes straight into a temporary file, which is
// quicker than a pipe. It is only a cache: where it fails, a pipe takes over, with the same frames.
import { closeSync } from 'node:fs';
import { rawBytes } from '../../frames/raw.js';
import type { MediaContext } from '../context.js';
import { UndecodableError } from '../faults.js';
import { type NutFrame, NutReader } from '../formats/nut-reader.js';
import { openNameless, roomForCache } from '../temporary.js';
import { type Decoder, type DecoderInput, openDecoder, rawFormat, startDecoder, statedFrames } from './decoder.js';
import type { RawFrame } from '../sources/raw-source.js';

import { Recording, RecordingReader } from './recording.js';

/** A video is short if its frames come to no more bytes than this. */
const SHORT_VIDEO_BYTES = 2 ** 30;
export function isShortVideo(decodedBytes: number): boolean {
  return decodedBytes <= SHORT_VIDEO_BYTES;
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
