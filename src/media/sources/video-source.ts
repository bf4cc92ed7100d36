import { rawBytes } from '../../frames/raw.js';
import type { MediaContext } from '../context.js';
import { FormatError } from '../faults.js';
import { DEFAULT_FPS, type Selection } from '../selection.js';
import { SHORT_VIDEO_BYTES } from '../ffmpeg/decoded-copy.js';
import { type Decoder, type DecoderInput, openDecoder } from '../ffmpeg/decoder.js';
import type { RawFrame, RawSource } from './raw-source.js';

/** Bare streams, whose rate is ffmpeg's guess or their encoder's default. */
const WITHOUT_TIMES = /^(h26[134]|hevc|m4v|mjpeg|mpjpeg|image2|image2pipe|\w+_pipe)$/;
/** ffmpeg draws text files as pictures. */
const TEXT_CODECS = ['ansi', 'bintext', 'xbin', 'idf'];
/** ffmpeg moves a frame that comes too early to a tick after the last. */
const SHORTEST_INTERVAL = 0.000_01;

/** The exact rate that ffmpeg guessed, unless the mean rate shows that it is only the finest spacing of the frames. */
function nominalRate({ stream, log }: Decoder): number {
  const [exact, mean] = [stream.rate[0] / stream.rate[1], log.stream?.fps];
  if (!mean) return exact || DEFAULT_FPS;
  return Math.abs(exact - mean) <= 0.0051 ? exact : mean;
}

/** Makes times start at 0 and always rise: where they stand still or jump back, frames follow at the nominal rate. */
async function* withSoundTimes(frames: AsyncIterator<RawFrame>, fps: number): AsyncGenerator<RawFrame> {
  let [offset, previous] = [0, -1 / fps];
  let previousStated = Infinity;
  for (let step; !(step = await frames.next()).done;) {
    const stated = step.value.time ?? 0;
    if (stated < previousStated + SHORTEST_INTERVAL) offset = previous + 1 / fps - stated;
    [previous, previousStated] = [stated + offset, stated];
    yield { ...step.value, time: Math.round(previous * 1e6) / 1e6 };
  }
}

async function* withoutTimes(frames: AsyncIterator<RawFrame>): AsyncGenerator<RawFrame> {
  for (let step; !(step = await frames.next()).done;) yield { ...step.value, time: undefined };
}

async function* asEveryNth(frames: AsyncIterable<RawFrame>, step: number): AsyncGenerator<RawFrame> {
  for await (const frame of frames) yield { ...frame, index: frame.index * step };
}

/** Anything that ffmpeg decodes. */
export async function openVideo(input: DecoderInput, selection: Selection, context: MediaContext): Promise<RawSource> {
  const frameLimit = selection.end && 'frame' in selection.end ? selection.end.frame : undefined;
  // Frames that are passed over cannot be counted, so a range of frame numbers needs them all.
  const spacing = [selection.start, selection.end].some((place) => place && 'frame' in place)
    ? undefined
    : selection.spacing;
  // A copy would run past an end that is a time, and find damage that is none of this run's concern.
  const mayCopy = input.stdin === undefined && !spacing && (!selection.end || frameLimit !== undefined);
  const copy = mayCopy ? selection.copy : undefined;
  const wanted = { ...input, frameLimit, spacing };
  const decoder = await (copy ? copy.open(wanted, context) : openDecoder(wanted, context));
  const { log, stream } = decoder;
  if (TEXT_CODECS.includes(log.stream?.codec ?? '')) {
    await decoder.close();
    throw new FormatError('it is text, not a video; give a video, a folder of images or an array');
  }
  const fps = nominalRate(decoder);
  const pixelAspect = stream.pixelAspect && stream.pixelAspect[0] / stream.pixelAspect[1];
  if (WITHOUT_TIMES.test(log.container)) {
    return { ...decoder, pixelAspect, fps: selection.fps ?? fps, frames: withoutTimes(decoder.frames) };
  }
  const count = log.seconds ? Math.max(1, Math.round(log.seconds * fps)) : undefined;
  const frames = withSoundTimes(decoder.frames, fps);
  const isLong = (count ?? 0) * rawBytes(decoder.format) > SHORT_VIDEO_BYTES;
  return {
    ...decoder,
    pixelAspect,
    fps,
    count,
    isLong,
    frames: spacing ? asEveryNth(frames, selection.step ?? 1) : frames,
  };
}
