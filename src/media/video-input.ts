import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { McurError } from '../errors.js';
import { conformSamples } from '../frames/floats.js';
import { isMissing, type MissingPixels, noneMissing, setMissing } from '../frames/missing.js';
import { type FrameFormat, frameBytes } from '../frames/picture.js';
import { convertRawFrame, nearestFormat, type Range, rawBytes, samplesIn, storedRange } from '../frames/raw.js';
import { frameResizer, type Size } from '../frames/resize.js';
import type { FrameSource, ReadFrame } from '../frames/source.js';
import type { SampleRanges } from '../frames/sample-range.js';
import type { Arena } from '../kernels/arena.js';
import { arenaOf } from './blocks.js';
import type { MediaContext } from './context.js';
import { fileError, FormatError, MAX_SIDE } from './faults.js';
import { LevelKeeper } from './level-keeper.js';
import type { Levels } from './levels.js';
import { FixedGaps } from './missing/fixed-gaps.js';
import { StandIns } from './missing/stand-ins.js';
import { DEFAULT_FPS, hasReached, type Selection, selectedCount } from './selection.js';
import type { Part, RawFrame, RawSource } from './sources/raw-source.js';

/** Files are read without waiting, but pipes and signals get a turn this often. */
const TURN_MILLISECONDS = 5;

/** Whether the same pixels are unknown in every frame. */
export type Gaps = 'fixed' | 'changing';

interface InputFacts {
  /** What messages call the input. */
  name: string;
  rereadable: boolean;
  /** What its deep samples were measured to be. Without that, the first frame decides their levels. */
  ranges?: SampleRanges;
  gaps?: Gaps;
  /** Gives the scene over the whole input, for the stand-ins of unknown pixels. */
  usual?: () => Promise<Uint8Array>;
}

/** A frame before it was rounded to bytes, and the values that then became black and white. */
export interface Unrounded {
  samples: Float32Array;
  range: Range;
}

function scaledSize(name: string, size: Size, scale: Selection['scale'] = 1): Size {
  const side = (length: number): number => Math.max(1, Math.round(length * Number(scale)));
  const { width, height } = typeof scale === 'number' ? { width: side(size.width), height: side(size.height) } : scale;
  if (width <= MAX_SIDE && height <= MAX_SIDE) return { width, height };
  throw new McurError(`--scale makes ${name} ${width}x${height}, and the limit is ${MAX_SIDE} pixels a side; lower it`);
}

/** A scaled pixel is unknown if the one under its centre is. */
function scaleMissing(missing: MissingPixels, from: Size, { width, height }: Size): MissingPixels {
  const scaled = noneMissing(width * height);
  for (let y = 0; y < height; y++) {
    const row = Math.floor(((y + 0.5) * from.height) / height) * from.width;
    for (let x = 0; x < width; x++) {
      if (isMissing(missing, row + Math.floor(((x + 0.5) * from.width) / width))) setMissing(scaled, y * width + x);
    }
  }
  return scaled;
}

/** The selected frames of an input of any kind, as pictures of one format. */
export class VideoInput implements FrameSource {
  readonly format: FrameFormat;
  readonly fps: number;
  readonly expectedFrames?: number;
  /** See `RawSource`. */
  readonly isLong?: boolean;
  /** False for a pipe. */
  readonly rereadable: boolean;
  /** The size before any scaling. */
  readonly sourceSize: Size;
  /** A pixel's width over its height. Pass it to the writers, so that outputs are shown in the input's shape. */
  readonly pixelAspect: number;
  /** The number of a numbered folder's first file, whatever is selected. */
  readonly firstFileNumber?: number;
  /** The channel that was asked for. */
  readonly channel?: number;
  /** For an array, the order in which its axes are read. */
  readonly axes?: string;
  readonly mayLackPixels?: boolean;
  /** For joined inputs, those that reading has reached. */
  readonly parts?: readonly Part[];
  /** When the recording began, as ISO 8601, if the file says. */
  readonly recorded?: string;
  /** The rate before any step. */
  readonly sourceFps: number;
  /** The warning for a damaged input. It is set by the time `read` gives undefined. */
  damage?: string;
  /** Is given each frame that is read from now on, or undefined where the picture itself is in the input's units. */
  onUnrounded?: (frame?: Unrounded) => void;

  private readonly name: string;
  private readonly arena: Arena;
  private readonly resize?: { unscaled: number; run: (source: number, target: number) => void };
  private staging: Uint8Array = new Uint8Array();
  private readonly keeper: LevelKeeper;
  /** The first frame, if it has been loaded before its turn. */
  private held?: RawFrame;
  private standIns?: Pick<StandIns, 'fill'>;
  private firstIndex?: number;
  private lastIndex = -1;
  private given = 0;
  private passed = 0;
  private ended = false;
  private turnStart = performance.now();

  constructor(
    private readonly source: RawSource,
    private readonly facts: InputFacts,
    private readonly selection: Selection,
    private readonly context: MediaContext,
  ) {
    const { heap } = context.workspace;
    const { width, height, layout } = nearestFormat(source.format);
    const unscaled: FrameFormat = { width, height, layout: selection.gray ? 'gray' : layout };
    const size = scaledSize(facts.name, unscaled, selection.scale);
    this.name = facts.name;
    this.arena = arenaOf(context);
    this.recorded = source.recorded;
    this.rereadable = facts.rereadable;
    this.isLong = source.isLong;
    this.format = { ...unscaled, ...size };
    this.sourceSize = { width, height };
    this.pixelAspect = typeof selection.scale === 'object' ? 1 : (source.pixelAspect ?? 1);
    this.firstFileNumber = source.firstFileNumber;
    this.sourceFps = source.fps ?? selection.fps ?? DEFAULT_FPS;
    this.fps = this.sourceFps / (selection.step ?? 1);
    if (source.count) this.expectedFrames = selectedCount(selection, source.count, this.sourceFps) || undefined;
    if (size.width !== width || size.height !== height) {
      this.resize = {
        unscaled: this.arena.allocate(frameBytes(unscaled)),
        run: frameResizer(unscaled, size, heap, this.arena),
      };
    }
    this.channel = selection.channel;
    this.axes = source.axes;
    this.mayLackPixels = facts.gaps !== undefined;
    this.parts = source.parts;
    this.keeper = new LevelKeeper(facts.name, source.format, selection, facts.ranges, context);
  }

  /** What became black and white. Undefined for samples that are read as they are coded. */
  get levels(): Levels | undefined {
    return this.keeper.levels;
  }

  /** Lets the first frame of a pipe decide the levels now, since truth and plates are opened before it is read. */
  async settleLevels(): Promise<void> {
    const frame = await this.nextFrame();
    if (!frame) return;
    const raw = this.stage(rawBytes(frame.format));
    const isWhole = await frame.load(raw);
    if (isWhole) this.keeper.levelsOf(frame.format, raw, frame.index);
    // Deep frames are loaded into the staging buffer, where this one is already.
    this.held = { ...frame, load: async () => isWhole };
  }

  async read(into: Uint8Array): Promise<ReadFrame | undefined> {
    if (this.ended) return undefined;
    try {
      for (let frame; (frame = await this.nextFrame());) {
        const { index, number = index, time = index / this.sourceFps } = frame;
        const { start, end, step = 1 } = this.selection;
        if (end && hasReached(end, index, time)) break;
        if (start && !hasReached(start, index, time)) {
          if (frame.isDecoded) this.passed += this.selection.spacing ? step : 1;
          continue;
        }
        this.firstIndex ??= index;
        if ((index - this.firstIndex) % step !== 0 || !(await this.convert(frame, into))) continue;
        this.given++;
        const { missing } = frame;
        if (!missing) return { number, time };
        return { number, time, missing: this.resize ? scaleMissing(missing, this.sourceSize, this.format) : missing };
      }
      await this.close();
      return this.conclude();
    } catch (error) {
      await this.close();
      this.context.signal?.throwIfAborted();
      throw fileError('read', this.name, error);
    }
  }

  framesPassed(): number {
    return this.passed;
  }

  async close(): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    await this.source.close();
    this.arena.release();
  }

  /** Room for a frame that has yet to be converted. */
  private stage(bytes: number): Uint8Array {
    const { heap } = this.context.workspace;
    if (this.staging.length < bytes) this.staging = heap.u8(this.arena.allocate(bytes), bytes);
    return this.staging.subarray(0, bytes);
  }

  private async nextFrame(): Promise<RawFrame | undefined> {
    if (performance.now() - this.turnStart > TURN_MILLISECONDS) {
      await yieldToEvents();
      this.turnStart = performance.now();
    }
    this.context.signal?.throwIfAborted();
    const { held } = this;
    this.held = undefined;
    if (held) return held;
    // A live pipe should not have to send one frame more than was asked for.
    const { end } = this.selection;
    if (end && 'frame' in end && this.lastIndex + 1 >= end.frame) return undefined;
    const step = await this.source.frames.next();
    if (step.done) return undefined;
    this.lastIndex = step.value.index;
    return step.value;
  }

  private async convert(frame: RawFrame, into: Uint8Array): Promise<boolean> {
    const { format, index, load } = frame;
    const { heap } = this.context.workspace;
    const { layout } = this.format;
    const target = this.resize?.unscaled ?? into.byteOffset;
    const bytes = rawBytes(format);
    const inPlace = format.sample === 'u8' && format.layout === layout;
    const raw = inPlace ? heap.u8(target, bytes) : this.stage(bytes);
    if (!(await load(raw))) return false;
    const levels = this.keeper.levelsOf(format, raw, index);
    if (this.onUnrounded) {
      const range = storedRange(format, levels);
      this.onUnrounded(range && { range, samples: conformSamples(format, samplesIn(format, raw), this.format, heap) });
    }
    convertRawFrame(format, raw.byteOffset, layout, target, heap, levels);
    if (frame.missing || this.standIns) {
      const unscaled = { ...this.sourceSize, layout };
      this.standIns ??=
        this.facts.gaps === 'fixed'
          ? new FixedGaps(unscaled, frame.missing!)
          : new StandIns(unscaled, await this.facts.usual?.());
      this.standIns.fill(heap.u8(target, frameBytes(unscaled)), frame.missing);
    }
    this.resize?.run(target, into.byteOffset);
    return true;
  }

  private conclude(): undefined {
    this.context.signal?.throwIfAborted();
    const cause = this.source.damage();
    const frames = (count: number): string => `${count} frame${count === 1 ? '' : 's'}`;
    if (this.given > 0) {
      if (cause) this.damage = `${this.name} is damaged (${cause}); ${frames(this.given)} could be read`;
      return undefined;
    }
    const length = this.lastIndex < 0 ? (this.source.count ?? 0) : this.lastIndex + 1;
    if (this.firstIndex !== undefined || length === 0 || !(this.selection.start ?? this.selection.end)) {
      throw new FormatError(`it has no whole frame${cause ? ` (${cause})` : ''}; check that it is complete`);
    }
    throw new McurError(
      `--start and --end select none of the ${frames(length)} found in ${this.name}; widen the range`,
    );
  }
}
