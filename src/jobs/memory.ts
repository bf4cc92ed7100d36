// --max-memory covers this process and its ffmpegs together.
import { totalmem } from 'node:os';
import { objectsDelay } from '../analysis/tuning.js';
import { McurError } from '../errors.js';
import { type FrameFormat, frameBytes } from '../frames/picture.js';
import type { Size } from '../frames/resize.js';
import { decoderMemory } from '../media/input.js';
import { type VideoExtension, writerMemory } from '../media/output.js';
import type { Wanted } from '../solver/method.js';
import type { RunRecord } from './runs/record.js';
import { defaultOutputs, isVideo, type Output } from './runs/emit.js';
import { MEBIBYTE } from './values.js';

// Resident sizes, as measured on Linux.
const NODE_BYTES = 60 * MEBIBYTE;
const WORKER_BYTES = 12 * MEBIBYTE;
/** What a further ffmpeg shares with the first: the program and its libraries. */
const SHARED_FFMPEG_BYTES = 45 * MEBIBYTE;
const CLIP_BYTES_PER_PIXEL = 60;
const ENCODED = ['mp4', 'mkv', 'webm', 'mov'];

const LIMIT_PER_THREAD = 128 * MEBIBYTE;
/** Beyond this, decoding and encoding set the pace. */
const MAX_USEFUL_THREADS = 16;
const MIN_SHARE = 16 * MEBIBYTE;
/** Of a limit's excess over this, the method gets half, so that a higher limit also makes room for more outputs. */
const SHARED_FROM = 1024 * MEBIBYTE;
/** WebAssembly addresses 4 GiB, and the readers' and writers' buffers are in there too. */
const MAX_SHARE = 3072 * MEBIBYTE;

export interface MemoryLimit {
  bytes: number;
  /** The user gave it. The default rises where a job needs more. */
  hard: boolean;
}

export interface ClipShape {
  format: FrameFormat;
  /** Before any scaling. */
  sourceSize: Size;
}

/** Each thread costs memory of its own, here and in ffmpeg. */
export function threadsWithin(limit: MemoryLimit, wanted: number): number {
  return Math.max(1, Math.min(wanted, MAX_USEFUL_THREADS, Math.floor(limit.bytes / LIMIT_PER_THREAD)));
}

/** All that a job takes besides its method, if each ffmpeg is counted in full. */
function overhead({ format, sourceSize }: ClipShape, outputs: Output[], threads: number): number {
  const writers = outputs.map(({ name, extension }) => {
    // Clips are cut once the input's decoder has gone, by an ffmpeg that decodes and encodes.
    if (name === 'clips') return CLIP_BYTES_PER_PIXEL * sourceSize.width * sourceSize.height;
    return isVideo(name) ? writerMemory(`.${extension}` as VideoExtension, { format, fps: 1, kind: name }, threads) : 0;
  });
  // A frame on its way in, and one on its way out.
  const buffers = 3 * (sourceSize.width * sourceSize.height + format.width * format.height);
  const fixed = NODE_BYTES + WORKER_BYTES * (threads - 1) + decoderMemory(sourceSize, threads) + buffers;
  return writers.reduce((sum, bytes) => sum + bytes, fixed);
}

/** Results may depend on this, so it follows from the limit and the frames' size alone. */
function methodShare(limit: MemoryLimit, clip: ClipShape): number {
  const threads = threadsWithin(limit, Infinity);
  const forFurtherOutputs = Math.max(0, limit.bytes - SHARED_FROM) / 2;
  const withUsualOutputs = limit.bytes - overhead(clip, defaultOutputs('mcur'), threads) - forFurtherOutputs;
  const withNone = limit.bytes - overhead(clip, [], threads);
  return Math.floor(Math.min(MAX_SHARE, Math.max(MIN_SHARE, withUsualOutputs, withNone / 2)));
}

/** Whether a run under a limit of `bytes` gives what the run of this record gave. */
export function givesSameResults({ resources, ampleMemory, ...size }: RunRecord, bytes: number): boolean {
  const clip: ClipShape = { ...size, format: { width: size.width, height: size.height, layout: 'yuv420' } };
  const isAmple = (limit: number): boolean =>
    methodShare({ bytes: limit, hard: true }, clip) >= (ampleMemory ?? Infinity);
  return resources?.maxMemory === bytes || (isAmple(bytes) && isAmple(resources.maxMemory));
}

/** The frames that the objects stage holds back, with their masks and backgrounds. */
export function heldBytes(format: FrameFormat, { mask, background }: Wanted, live?: boolean): number {
  const layout = background === 'rgb' ? 'rgb' : format.layout;
  const results = (mask ? format.width * format.height : 0) + (background ? frameBytes({ ...format, layout }) : 0);
  return objectsDelay(live) * (frameBytes(format) + results);
}

/** In the form that --max-memory takes. */
function bytesText(bytes: number): string {
  const mebibytes = Math.ceil(bytes / MEBIBYTE);
  return mebibytes < 1024 ? `${mebibytes}M` : `${Math.ceil(mebibytes / 102.4 - 1e-9) / 10}G`;
}

export class MemoryBudget {
  /** What the method may take without asking. */
  readonly share: number;
  private readonly overhead: number;
  private risen = false;

  /** Throws if the job cannot be done within a hard limit. `held` is what is kept of frames after the method. */
  constructor(
    private readonly name: string,
    private readonly limit: MemoryLimit,
    private readonly clip: ClipShape,
    private readonly outputs: Output[],
    threads: number,
    private readonly warn: (message: string) => void,
    held = 0,
  ) {
    const encoders = outputs.filter(({ extension }) => ENCODED.includes(extension)).length;
    this.share = methodShare(limit, clip);
    this.overhead = overhead(clip, outputs, threads) - encoders * SHARED_FFMPEG_BYTES + held;
    this.require(this.share, this.limitThatFits());
  }

  /** Asks for `bytes` in all for the method. */
  require(bytes: number, suggestion = this.overhead + bytes): void {
    const needed = this.overhead + bytes;
    if (needed <= this.limit.bytes) return;
    const fewer = this.outputs.some(({ name }) => isVideo(name)) ? ', fewer videos in --emit' : '';
    const less = `use --scale, --step${fewer} or fewer --threads`;
    if (this.limit.hard) {
      const over = `over the --max-memory of ${bytesText(this.limit.bytes)}`;
      throw new McurError(`${this.name} needs about ${bytesText(suggestion)}, ${over}; raise that, or ${less}`);
    }
    const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    if (needed > machine) {
      throw new McurError(
        `${this.name} needs about ${bytesText(needed)}, and there is only ${bytesText(machine)}; ${less}`,
      );
    }
    if (this.risen) return;
    this.risen = true;
    const rise = `the default limit of ${bytesText(this.limit.bytes)} is lifted`;
    this.warn(`${this.name} needs about ${bytesText(needed)} of memory, so ${rise}; to take less, ${less}`);
  }

  /** The method's share grows with the limit, so the limit to suggest is more than what is needed now. */
  private limitThatFits(): number {
    const fits = (bytes: number): boolean => this.overhead + methodShare({ bytes, hard: true }, this.clip) <= bytes;
    let bytes = this.limit.bytes;
    while (!fits(bytes)) bytes += MIN_SHARE;
    return bytes;
  }
}
