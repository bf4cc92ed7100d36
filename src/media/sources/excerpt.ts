// Reads only some frames of a video, under the numbers and times that they have in the whole. The packets say which
// frame has which time, and every decoded frame is checked against that.
import type { MediaContext } from '../context.js';
import { FormatError, UndecodableError } from '../faults.js';
import { type Decoder, type DecoderInput, openDecoder } from '../ffmpeg/decoder.js';
import type { Excerpt, FrameIndex, Stretch } from '../frame-index.js';
import type { RawFrame } from './raw-source.js';
import { SAME_SECONDS } from './seek.js';

/** Their decoders may decode every packet that reaches them. */
const NEVER_SKIPPING = ['vp9', 'av1'];
/** A demuxer may land after the key frame that it is asked for, so this many are tried before the video's start. */
const TRIED_KEYS = 2;

export function keysIn({ index, stretches }: Excerpt): number[] {
  return index.keys.filter((key) => stretches.some(([first, end]) => key >= first && key < end));
}

export function frameCount(excerpt: Excerpt): number {
  const { keysOnly, stretches } = excerpt;
  return keysOnly ? keysIn(excerpt).length : stretches.reduce((sum, [first, end]) => sum + end - first, 0);
}

/** What is left of an excerpt from a time on, which counts from the video's first frame. */
export function excerptFrom(excerpt: Excerpt, seconds: number): Excerpt {
  const { times } = excerpt.index;
  const from = times.findIndex((time) => time - times[0] > seconds - SAME_SECONDS);
  const stretches = excerpt.stretches.flatMap(([first, end]): Stretch[] =>
    end > from ? [[Math.max(first, from), end]] : [],
  );
  return { ...excerpt, stretches };
}

const isAt = ({ times }: FrameIndex, place: number, { time = NaN }: RawFrame): boolean =>
  Math.abs(time - times[place]) < SAME_SECONDS;

/** The frame with its place in the video, and its time from the first frame. */
const placed = ({ times }: FrameIndex, place: number, frame: RawFrame): RawFrame => ({
  ...frame,
  index: place,
  time: Math.round(Math.max(0, frame.time! - times[0]) * 1e6) / 1e6,
});

/** The ways to reach a frame, the cheapest first. The last is not to seek at all. */
function seeksTo({ times, keys }: FrameIndex, place: number): DecoderInput['seek'][] {
  if (place === 0) return [undefined];
  const from = (times[place - 1] + times[place]) / 2;
  const before = keys.filter((key) => key > 0 && key <= place).slice(-TRIED_KEYS);
  return [...before.reverse().map((key) => ({ keyFrame: Math.max(0, times[key]), from, skipped: place })), undefined];
}

function openKeys(input: DecoderInput, excerpt: Excerpt, context: MediaContext): Promise<Decoder> {
  const { index, stretches } = excerpt;
  const discard = NEVER_SKIPPING.includes(index.codec) ? ['-discard', 'nokey'] : [];
  const args = ['-skip_frame', 'nokey', ...discard, ...input.args];
  const seek = seeksTo(index, stretches[0][0]).at(-2);
  return openDecoder({ args, keepsTimes: true, seek }, context);
}

async function* keyFrames({ frames }: Decoder, excerpt: Excerpt): AsyncGenerator<RawFrame> {
  const { index } = excerpt;
  const keys = keysIn(excerpt);
  for (let next = 0, step; next < keys.length && !(step = await frames.next()).done;) {
    const frame = step.value;
    while (index.times[keys[next]] < frame.time! - SAME_SECONDS) next++;
    if (isAt(index, keys[next], frame)) yield placed(index, keys[next++], frame);
  }
}

const outOfStep = (place: number): FormatError =>
  new FormatError(`its frames do not match its packets at frame ${place}, so it may be damaged; leave --quick out`);

/** A decoder whose next frame is `first`. */
async function openStretch(
  input: DecoderInput,
  index: FrameIndex,
  [first, end]: Stretch,
  context: MediaContext,
): Promise<Decoder> {
  for (const seek of seeksTo(index, first)) {
    // At the video's end the decoder runs out, and so tells whether the file was cut short.
    const frameLimit = end < index.times.length ? end - (seek?.skipped ?? 0) : undefined;
    const decoder = await openDecoder({ ...input, keepsTimes: true, seek, frameLimit }, context).catch(
      (error: unknown) => (seek && error instanceof UndecodableError ? undefined : Promise.reject(error)),
    );
    if (!decoder) continue;
    try {
      let step = await decoder.frames.next();
      while (!step.done && step.value.time! < index.times[first] - SAME_SECONDS) step = await decoder.frames.next();
      if (!step.done && isAt(index, first, step.value)) {
        const held = [step];
        return { ...decoder, frames: { next: async () => held.pop() ?? decoder.frames.next() } };
      }
    } catch (error) {
      await decoder.close();
      throw error;
    }
    await decoder.close();
  }
  throw outOfStep(first);
}

/** Starts to decode an excerpt, with one ffmpeg at a time. */
export async function openExcerpt(input: DecoderInput, excerpt: Excerpt, context: MediaContext): Promise<Decoder> {
  const { index, stretches } = excerpt;
  if (excerpt.keysOnly) {
    const decoder = await openKeys(input, excerpt, context);
    return { ...decoder, frames: keyFrames(decoder, excerpt) };
  }
  let decoder = await openStretch(input, index, stretches[0], context);
  let [isClosed, damage] = [false, undefined as string | undefined];

  async function* frames(): AsyncGenerator<RawFrame> {
    for (const stretch of stretches) {
      if (stretch !== stretches[0]) {
        damage ??= decoder.damage();
        await decoder.close();
        const { width, height } = decoder.format;
        decoder = await openStretch(input, index, stretch, context);
        if (isClosed) return decoder.close();
        if (decoder.format.width !== width || decoder.format.height !== height)
          throw new FormatError(`its size changes before frame ${stretch[0]}; leave --quick out`);
      }
      let place = stretch[0];
      for (let step; !(step = await decoder.frames.next()).done; place++) {
        if (!isAt(index, place, step.value)) throw outOfStep(place);
        yield placed(index, place, step.value);
      }
      if (place < stretch[1] && !decoder.damage()) throw outOfStep(place);
    }
  }

  const close = (): Promise<void> => {
    isClosed = true;
    return decoder.close();
  };
  return { ...decoder, frames: frames(), damage: () => damage ?? decoder.damage(), close };
}
