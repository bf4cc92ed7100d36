// --max-memory covers this process and its ffmpegs together.
import { totalmem } from 'node:os';
import { lookAhead } from '../analysis/tuning.js';
import { McurError } from '../errors.js';
import { floatCount } from '../frames/floats.js';
import { type FrameFormat, frameBytes } from '../frames/picture.js';
import type { Size } from '../frames/resize.js';
import { decoderMemory } from '../media/input.js';
import { SAMPLE_BYTES } from '../media/missing/usual-scene.js';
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
export const MAX_USEFUL_THREADS = 16;
const MIN_SHARE = 16 * MEBIBYTE;
/** Of a limit's excess over this, the method gets half, so that a higher limit also makes room for more outputs. */
const SHARED_FROM = 1024 * MEBIBYTE;
/** WebAssembly addresses 4 GiB, and the readers' and writers' buffers are in there too. */
const MAX_SHARE = 3072 * MEBIBYTE;
/** A method spends up to this much of its share on top of the least that it needs, as on larger batches. */
const GROWING_SHARE = 1 / 3;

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
    // These are made once the input's decoder has gone, by an ffmpeg that decodes and encodes.
    if (name === 'clips' || name === 'reel') return CLIP_BYTES_PER_PIXEL * sourceSize.width * sourceSize.height;
    return isVideo(name) ? writerMemory(`.${extension}` as VideoExtension, { format, fps: 1, kind: name }, threads) : 0;
  });
  // A frame on its way in, and one on its way out.
  const buffers = 3 * (sourceSize.width * sourceSize.height + format.width * format.height);
  const fixed = NODE_BYTES + WORKER_BYTES * (threads - 1) + decoderMemory(sourceSize, threads) + buffers;
  return writers.reduce((sum, bytes) => sum + bytes, fixed);
}

const sharedBytes = (outputs: Output[]): number =>
  SHARED_FFMPEG_BYTES * outputs.filter(({ extension }) => ENCODED.includes(extension)).length;

/** Results may depend on this, so it follows from the limit and the frames' size alone. */
function methodShare(limit: MemoryLimit, clip: ClipShape): number {
  const threads = threadsWithin(limit, Infinity);
  const forFurtherOutputs = Math.max(0, limit.bytes - SHARED_FROM) / 2;
  const usual = defaultOutputs('mcur');
  // The tracker's frames first take the room that the encoders turn out to share.
  const held = Math.max(
    0,
    heldBytes({ ...clip.format, layout: 'yuv420' }, Infinity, { background: 'source' }) - sharedBytes(usual),
  );
  const withUsualOutputs = limit.bytes - overhead(clip, usual, threads) - held - forFurtherOutputs;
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

/** The frames that the objects stage holds back, with their backgrounds, and its two masks. */
export function heldBytes(
  format: FrameFormat,
  fps: number,
  { background }: Pick<Wanted, 'background'>,
  live?: boolean,
): number {
  const layout = background === 'rgb' ? 'rgb' : format.layout;
  const results = background ? frameBytes({ ...format, layout }) : 0;
  return lookAhead(format, fps, live) * (frameBytes(format) + results) + 2 * format.width * format.height;
}

/** The floats that L and S are made in, and the pictures that unknown pixels are filled from, in two passes. */
export function arrayBytes({ format, sourceSize }: ClipShape, isSplit: boolean, lacksPixels: boolean): number {
  const source = frameBytes({ ...format, ...sourceSize });
  const splitting = 4 * (4 * floatCount(format) + 2 * floatCount({ ...format, ...sourceSize }));
  return (isSplit ? splitting : 0) + (lacksPixels ? SAMPLE_BYTES + 24 * source : 0);
}

/** In the form that --max-memory takes. */
function bytesText(bytes: number): string {
  const mebibytes = Math.ceil(bytes / MEBIBYTE);
  return mebibytes < 1024 ? `${mebibytes}M` : `${Math.ceil(mebibytes / 102.4 - 1e-9) / 10}G`;
}

/** The next size that `bytesText` states exactly. */
function nextLimit(bytes: number): number {
  const step = bytes < 1024 * MEBIBYTE ? MIN_SHARE : 102.4 * MEBIBYTE;
  return Math.floor(step * (Math.round(bytes / step) + 1));
}

export class MemoryBudget {
  /** What the method may take without asking. */
  readonly share: number;
  /** The outputs leave no room for the method's share. */
  private readonly isTooSmall: boolean;
  private risen = false;

  /** `held` is what is kept of frames after the method. */
  constructor(
    private readonly name: string,
    private readonly limit: MemoryLimit,
    private readonly clip: ClipShape,
    private readonly outputs: Output[],
    private readonly threads: number,
    private readonly warn: (message: string) => void,
    private readonly held = 0,
  ) {
    const share = methodShare(limit, clip);
    this.isTooSmall = limit.hard && this.overheadWith(threads) + share > limit.bytes;
    // With no share, the method asks for the least that it needs, and the refusal can name a limit that is enough.
    this.share = this.isTooSmall ? 0 : share;
    if (!this.isTooSmall) this.require(share);
  }

  /** Asks for `bytes` in all for the method. Throws if the job cannot be done within a hard limit. */
  require(bytes: number): void {
    const needed = this.overheadWith(this.threads) + bytes;
    if (needed <= this.limit.bytes && !this.isTooSmall) return;
    const fewer = this.outputs.some(({ name }) => isVideo(name)) ? ', fewer videos in --emit' : '';
    const less = `use --scale, --step${fewer} or fewer --threads`;
    if (this.limit.hard) {
      const over = `over the --max-memory of ${bytesText(this.limit.bytes)}`;
      throw new McurError(
        `${this.name} needs about ${bytesText(this.limitThatFits(bytes))}, ${over}; raise that, or ${less}`,
      );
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

  private overheadWith(threads: number): number {
    return overhead(this.clip, this.outputs, threads) - sharedBytes(this.outputs) + this.held;
  }

  /** The threads and the method's share grow with the limit, so the limit to suggest is more than is needed now. */
  private limitThatFits(least: number): number {
    const isHeldBack = this.threads >= threadsWithin(this.limit, Infinity);
    const fits = (bytes: number): boolean => {
      const limit = { bytes, hard: true };
      const share = methodShare(limit, this.clip);
      const threads = isHeldBack ? threadsWithin(limit, Infinity) : this.threads;
      return this.overheadWith(threads) + Math.max(share, least + GROWING_SHARE * share) <= bytes;
    };
    let bytes = nextLimit(this.limit.bytes);
    while (!fits(bytes)) bytes = nextLimit(bytes);
    return bytes;
  }
}
