// --max-memory covers this process and its ffmpegs together.
import { totalmem } from 'node:os';
import { McurError } from '../errors.js';
import type { FrameFormat } from '../frames/picture.js';
import type { Size } from '../frames/resize.js';
import { decoderMemory } from '../media/input.js';
import { type VideoExtension, writerMemory } from '../media/output.js';
import { defaultOutputs, isVideo, type Output } from './runs/emit.js';
import { MEBIBYTE } from './values.js';

// Resident sizes, as measured on Linux.
const NODE_BYTES = 60 * MEBIBYTE;
const WORKER_BYTES = 12 * MEBIBYTE;
/** What a further ffmpeg shares with the first: the program and its libraries. */
const SHARED_FFMPEG_BYTES = 45 * MEBIBYTE;
const ENCODED = ['mp4', 'mkv', 'webm', 'mov'];

const LIMIT_PER_THREAD = 128 * MEBIBYTE;
/** Beyond this, decoding and encoding set the pace. */
const MAX_USEFUL_THREADS = 16;
const MIN_SHARE = 16 * MEBIBYTE;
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
  const writers = outputs.map(({ name, extension }) =>
    isVideo(name) ? writerMemory(`.${extension}` as VideoExtension, { format, fps: 1, kind: name }, threads) : 0,
  );
  // A frame on its way in, and one on its way out.
  const buffers = 3 * (sourceSize.width * sourceSize.height + format.width * format.height);
  const fixed = NODE_BYTES + WORKER_BYTES * (threads - 1) + decoderMemory(sourceSize, threads) + buffers;
  return writers.reduce((sum, bytes) => sum + bytes, fixed);
}

/** Results may depend on this, so it follows from the limit and the frames' size alone. */
function methodShare(limit: MemoryLimit, clip: ClipShape): number {
  const threads = threadsWithin(limit, Infinity);
  const withUsualOutputs = limit.bytes - overhead(clip, defaultOutputs('mcur'), threads);
  const withNone = limit.bytes - overhead(clip, [], threads);
  return Math.floor(Math.min(MAX_SHARE, Math.max(MIN_SHARE, withUsualOutputs, withNone / 2)));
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

  /** Throws if the job cannot be done within a hard limit. */
  constructor(
    private readonly name: string,
    private readonly limit: MemoryLimit,
    private readonly clip: ClipShape,
    private readonly outputs: Output[],
    threads: number,
    private readonly warn: (message: string) => void,
  ) {
    const encoders = outputs.filter(({ extension }) => ENCODED.includes(extension)).length;
    this.share = methodShare(limit, clip);
    this.overhead = overhead(clip, outputs, threads) - encoders * SHARED_FFMPEG_BYTES;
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
