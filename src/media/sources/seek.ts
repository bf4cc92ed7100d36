// Seeking finds a time, and results need frame numbers. So the packets before the start are counted. That holds only
// where each is one frame, which is checked against decoded frames at both ends.
import { type MediaContext, remembered } from '../context.js';
import { type DecoderInput, openDecoder } from '../ffmpeg/decoder.js';
import { listPackets, type Packet } from '../ffmpeg/packet-list.js';
import type { FrameIndex } from '../frame-index.js';
import { hasReached, type Position } from '../selection.js';
import type { RawFrame } from './raw-source.js';

/** A start before this is decoded to. That is quicker than the two runs of ffmpeg that a seek takes. */
const NEAR = { frame: 250, seconds: 10 };
/** How many frames at the start must match their packets. */
const CHECKED_FRAMES = 12;
/** No codec stores a frame further than this from its place in time. */
const MAX_REORDERING = 32;
/** ffmpeg closes a longer gap in a transport stream, and then its times are not the stated ones. */
const MAX_GAP_SECONDS = 10;
export const SAME_SECONDS = 0.000_002;
/** Those with an index, or with times that can be searched. */
const CONTAINERS = /mp4|matroska|avi|mpegts|flv|mxf|nut|^dv$/;
/** Those without packets that show nothing, as VP8 has. */
const CODECS =
  /^(h264|hevc|vp9|av1|mpeg[124](video)?|mjpeg|prores|dnxhd|dvvideo|ffv1|ffvhuff|huffyuv|utvideo|png|rawvideo)$/;

export interface Landing {
  seek: NonNullable<DecoderInput['seek']>;
  /** The time of the frame that it lands on: as the file states it, and from the first frame. */
  stated: number;
  time: number;
  /** Set once the seek has given another frame. */
  isMissed?: boolean;
}

/** The stated times of the first frames. Undefined for a video that cannot be sought in. */
async function firstTimes(
  input: DecoderInput,
  count: number,
  context: MediaContext,
): Promise<{ times: number[]; codec: string; mayJump: boolean } | undefined> {
  const decoder = await openDecoder({ args: input.args, keepsTimes: true, frameLimit: count }, context);
  try {
    const { container, stream } = decoder.log;
    if (!CONTAINERS.test(container) || !CODECS.test(stream?.codec ?? '')) return undefined;
    const times: number[] = [];
    for (let step; !(step = await decoder.frames.next()).done;) times.push(step.value.time ?? NaN);
    return { times, codec: stream!.codec, mayJump: container === 'mpegts' };
  } finally {
    await decoder.close();
  }
}

/** Lists all frames, or those to a little beyond `until`. Undefined where packets cannot be trusted to be frames. */
export async function indexFrames(
  input: DecoderInput,
  context: MediaContext,
  until?: Position,
): Promise<FrameIndex | undefined> {
  const head = await firstTimes(input, CHECKED_FRAMES, context);
  if (!head) return undefined;
  const [origin] = head.times;
  const shown: number[] = [];
  const bytes: number[] = [];
  const keyPackets = new Set<number>();
  let [previous, beyond, beforeKey, hasKey, isSteady] = [NaN, 0, 0, false, true];
  const take = (packet: Packet): boolean => {
    const gap = packet.decoded - previous;
    if (gap < 0 || (head.mayJump && gap > MAX_GAP_SECONDS)) return (isSteady = false);
    previous = packet.decoded;
    hasKey ||= packet.isKey;
    if (!hasKey) beforeKey++;
    // What comes before the first frame was cut off by an edit, or cannot be decoded.
    if (packet.shown > origin - SAME_SECONDS) {
      if (packet.isKey) keyPackets.add(shown.length);
      shown.push(packet.shown);
      bytes.push(packet.bytes);
    }
    return !until || !hasReached(until, shown.length - 1, packet.shown - origin) || ++beyond <= MAX_REORDERING;
  };
  if (!(await listPackets(input.args, take, context)) || !isSteady) return undefined;

  // Of a stream that starts between key frames, a decoder drops some frames up to and just after the first of those.
  const decoded =
    beforeKey > 0 ? (await firstTimes(input, beforeKey + MAX_REORDERING + CHECKED_FRAMES, context))!.times : head.times;
  const [unchecked, checked] = [decoded.slice(0, -CHECKED_FRAMES), decoded.slice(-CHECKED_FRAMES)];
  const listed = Uint32Array.from(shown.keys())
    .filter((packet) => shown[packet] > checked[0] - SAME_SECONDS)
    .sort((a, b) => shown[a] - shown[b]);
  const times = new Float64Array(unchecked.length + listed.length);
  const sizes = new Uint32Array(times.length);
  const keys: number[] = [];
  times.set(unchecked);
  for (const [at, packet] of listed.entries()) {
    const place = unchecked.length + at;
    [times[place], sizes[place]] = [shown[packet], bytes[packet]];
    if (keyPackets.has(packet)) keys.push(place);
  }
  const matches = checked.every((time, at) => Math.abs(time - shown[listed[at]]) < SAME_SECONDS);
  const repeats = times.some((time, index) => time - times[index - 1] < SAME_SECONDS);
  return matches && !repeats ? { codec: head.codec, times, sizes, keys } : undefined;
}

async function plan(input: DecoderInput, start: Position, context: MediaContext): Promise<Landing | undefined> {
  const index = await indexFrames(input, context, start);
  if (!index) return undefined;
  const { times, keys } = index;
  const found = times.findIndex((time, place) => hasReached(start, place, time - times[0]));
  const skipped = found < 0 ? times.length - 1 : found;
  const stated = times[skipped];
  // A demuxer may land after the place that it is asked for, and an open group refers to the one before it.
  const key = keys.filter((place) => place <= skipped).at(-2);
  if (key === undefined || skipped < CHECKED_FRAMES) return undefined;
  const seek = { keyFrame: Math.max(0, times[key]), from: (times[skipped - 1] + stated) / 2, skipped };
  return { seek, stated, time: stated - times[0] };
}

/** Where a decoder can start in order to give the frame at `start` first, or the last frame if there is no such. */
export async function findLanding(
  input: DecoderInput,
  start: Position | undefined,
  context: MediaContext,
): Promise<Landing | undefined> {
  if (!start || input.stdin !== undefined || hasReached(start, NEAR.frame - 1, NEAR.seconds - 1)) return undefined;
  const landing = await remembered(context, ['landing', input.args, start], () => plan(input, start, context));
  return landing?.isMissed ? undefined : landing;
}

/** The same frames, if the first is the one that was planned. Where only samples are decoded, a later one will do. */
export async function landsOn(
  { stated }: Landing,
  frames: AsyncIterator<RawFrame>,
  exactly: boolean,
): Promise<AsyncIterator<RawFrame> | undefined> {
  const first = await frames.next();
  if (first.done || (exactly && Math.abs((first.value.time ?? NaN) - stated) >= SAME_SECONDS)) return undefined;
  const held = [first];
  return { next: async () => held.pop() ?? frames.next() };
}
