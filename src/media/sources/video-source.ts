import { rawBytes } from '../../frames/raw.js';
import type { MediaContext } from '../context.js';
import { FormatError, UndecodableError } from '../faults.js';
import { isShortVideo } from '../ffmpeg/decoded-copy.js';
import {
  codingNotice,
  type Decoder,
  type DecoderInput,
  nominalRate,
  openDecoder,
  statedFrames,
} from '../ffmpeg/decoder.js';
import { DEFAULT_FPS, type Selection, usableSpacing } from '../selection.js';
import { frameCount, openExcerpt } from './excerpt.js';
import type { RawFrame, RawSource } from './raw-source.js';
import { findLanding, type Landing, landsOn } from './seek.js';

/** Bare streams, whose rate is ffmpeg's guess or their encoder's default. */
const WITHOUT_TIMES = /^(h26[134]|hevc|m4v|mjpeg|mpjpeg|image2|image2pipe|\w+_pipe)$/;
/** ffmpeg draws text files as pictures. */
const TEXT_CODECS = ['ansi', 'bintext', 'xbin', 'idf'];
/** ffmpeg moves a frame that comes too early to a tick after the last. */
const SHORTEST_INTERVAL = 0.000_01;

/**
 * Makes times start at `first` and always rise: where they stand still or jump back, frames follow at the nominal
 * rate.
 */
async function* withSoundTimes(frames: AsyncIterator<RawFrame>, fps: number, first: number): AsyncGenerator<RawFrame> {
  let [offset, previous] = [0, first - 1 / fps];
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

async function* renumbered(frames: AsyncIterable<RawFrame>, first: number, step: number): AsyncGenerator<RawFrame> {
  for await (const frame of frames) yield { ...frame, index: first + frame.index * step };
}

async function decodeFrom(
  landing: Landing | undefined,
  input: DecoderInput,
  selection: Selection,
  context: MediaContext,
): Promise<Decoder> {
  const { end, live } = selection;
  const frameLimit = end && 'frame' in end ? Math.max(1, end.frame - (landing?.seek.skipped ?? 0)) : undefined;
  const spacing = usableSpacing(selection);
  // A copy would run past an end that is a time, and find damage that is none of this run's concern.
  const mayCopy = input.stdin === undefined && !spacing && (!end || frameLimit !== undefined);
  const copy = mayCopy ? selection.copy : undefined;
  const isPiped = typeof input.stdin === 'function';
  const wanted = { ...input, frameLimit, spacing, seek: landing?.seek, live: live && isPiped };
  const decoder = await (copy ? copy.open(wanted, context) : openDecoder(wanted, context));
  const stream = decoder.log.betterStream;
  if (stream === undefined || isPiped) return decoder;
  await decoder.close();
  await copy?.close();
  return openDecoder({ ...wanted, stream }, context);
}

/** Starts at the selection's first frame if it can prove that frame's number, and otherwise at the video's. */
async function decodeSelection(
  input: DecoderInput,
  selection: Selection,
  context: MediaContext,
): Promise<{ decoder: Decoder; landing?: Landing }> {
  const landing = await findLanding(input, selection.start, context);
  if (landing) {
    try {
      const decoder = await decodeFrom(landing, input, selection, context);
      const frames = await landsOn(landing, decoder.frames, !usableSpacing(selection));
      if (frames) return { decoder: { ...decoder, frames }, landing };
      await decoder.close();
    } catch (error) {
      if (!(error instanceof UndecodableError)) throw error;
    }
    landing.isMissed = true;
    await selection.copy?.close();
  }
  return { decoder: await decodeFrom(undefined, input, selection, context) };
}

/** Anything that ffmpeg decodes. */
export async function openVideo(input: DecoderInput, selection: Selection, context: MediaContext): Promise<RawSource> {
  const { excerpt } = selection;
  const { decoder, landing } = excerpt
    ? { decoder: await openExcerpt(input, excerpt, context) }
    : await decodeSelection(input, selection, context);
  const { log, stream } = decoder;
  if (TEXT_CODECS.includes(log.stream?.codec ?? '')) {
    await decoder.close();
    throw new FormatError('it is text, not a video; give a video, a folder of images or an array');
  }
  const fps = nominalRate(decoder) ?? DEFAULT_FPS;
  const pixelAspect = stream.pixelAspect && stream.pixelAspect[0] / stream.pixelAspect[1];
  if (WITHOUT_TIMES.test(log.container)) {
    return { ...decoder, pixelAspect, fps: selection.fps ?? fps, frames: withoutTimes(decoder.frames) };
  }
  const count = statedFrames(decoder);
  const facts = {
    ...decoder,
    pixelAspect,
    recorded: log.recorded,
    notice: codingNotice(decoder),
    isLong: !isShortVideo((count ?? 0) * rawBytes(decoder.format)),
  };
  if (excerpt) {
    const given = frameCount(excerpt);
    return { ...facts, count: given, fps: fps * (given / frameCount({ ...excerpt, keysOnly: false })) };
  }
  const frames = withSoundTimes(decoder.frames, fps, landing?.time ?? 0);
  const [first, step] = [landing?.seek.skipped ?? 0, usableSpacing(selection) ? (selection.step ?? 1) : 1];
  return { ...facts, fps, count, frames: first > 0 || step > 1 ? renumbered(frames, first, step) : frames };
}
