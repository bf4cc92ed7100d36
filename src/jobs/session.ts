import { countMissing } from '../frames/missing.js';
import type { FrameSource } from '../frames/source.js';
import { DecodedCopy, openFrames, openInput, type Position, type Selection, type VideoInput } from '../media/input.js';
import type { Excerpt } from '../media/frame-index.js';
import { excerptFrom, keysIn } from '../media/sources/excerpt.js';
import type { Pictures } from '../media/sources/memory-source.js';
import { type Run, runPipeline } from '../pipeline/run.js';
import { Splitter } from '../pipeline/split.js';
import type { Method, Summary } from '../solver/method.js';
import type { Frame } from '../solver/stage.js';
import { METHODS } from '../solver/methods.js';
import type { Output } from './runs/emit.js';
import { type MediaJob, withMedia } from './media-job.js';
import { arrayBytes, heldBytes, MemoryBudget } from './memory.js';
import { STANDARD_INPUT } from './runs/naming.js';
import { DEFAULTS } from './options.js';
import type { Plan } from './plan.js';
import { solverSettings } from './solver-settings.js';
import { unlessStopped } from './stop.js';
import { Tracking } from './tracking.js';
import type { ScoredClip } from './truth/truth-frames.js';

/** A mask that leaves out more is probably one of the known pixels. */
const MOST_MISSING = 0.55;
/** A quick scan learns the empty scene from key frames, where this many lie ahead. */
const FEWEST_KEY_SAMPLES = 12;

export interface SolveRequest extends Pick<Run, 'wanted' | 'onFrame' | 'onEvent' | 'saveArray' | 'savePlate'> {
  /** Whether objects and events are wanted. */
  findsObjects?: boolean;
  /** The files being written, which take memory too. */
  outputs?: Output[];
}

/** One input, open, and the method that is to separate it. It writes no file. */
export class Session {
  /** What messages call the input. */
  readonly name: string;
  readonly seconds = { decode: 0, fit: 0, mask: 0, write: 0 };
  /** Set by `open`. */
  source!: VideoInput;
  tracking!: Tracking;
  framesDone = 0;
  private framesRead = 0;
  private readonly opened = new Set<VideoInput>();
  private readonly copy?: DecodedCopy;
  private method!: Method;

  constructor(
    private readonly input: string | Pictures,
    readonly plan: Plan,
    readonly context: MediaJob,
  ) {
    this.name = typeof input !== 'string' ? 'the frames' : input === STANDARD_INPUT ? 'standard input' : input;
    // A user who sets a limit may be counting the system's cache too.
    if (METHODS[plan.settings.method].windows && !plan.memory.hard && !plan.settings.live)
      this.copy = new DecodedCopy();
  }

  /** What truth is matched with. */
  get clip(): ScoredClip {
    const { format, sourceSize, firstFileNumber } = this.source;
    return { name: this.name, format, sourceSize, firstFileNumber };
  }

  /** The warning for a damaged input, once it has been read. */
  get damage(): string | undefined {
    // Ctrl-C also stops whoever writes the pipe, perhaps in the middle of a frame.
    return this.plan.stop?.aborted ? undefined : this.source?.damage;
  }

  readonly timed = async <Result>(stage: keyof Session['seconds'], work: () => Promise<Result>): Promise<Result> => {
    const began = performance.now();
    const result = await work();
    this.seconds[stage] += (performance.now() - began) / 1000;
    return result;
  };

  /** The method loads, and the workers start, while the decoder does. */
  async open(): Promise<void> {
    this.context.workspace.startWorkers();
    const loading = METHODS[this.plan.settings.method].load();
    loading.catch(() => {});
    this.source = await this.timed('decode', () => this.openSource());
    const path = typeof this.input === 'string' ? this.input : undefined;
    this.tracking = new Tracking(path, this.plan.settings, this.source, this.context);
    this.method = await loading;
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.opened, this.copy].map(async (source) => source?.close()));
  }

  /** Hands every frame's results to `onFrame`, and each event to `onEvent`. Call it once. */
  async solve({ onFrame, onEvent, findsObjects, outputs = [], ...request }: SolveRequest): Promise<Summary> {
    const { source, plan, timed, tracking } = this;
    const reports = Boolean(findsObjects || plan.onEvent);
    // The default method leaves it to the tracker to say what is in the mask.
    const isTracked = reports || (request.wanted.mask && plan.settings.method === DEFAULTS.method);
    const held = isTracked ? heldBytes(source.format, source.fps, request.wanted, plan.settings.live) : 0;
    const arrays = arrayBytes(source, Boolean(request.wanted.lowRank), plan.settings.missing !== undefined);
    const { workspace, signal, warn, atEnd } = this.context;
    const budget = new MemoryBudget(this.name, plan.memory, source, outputs, plan.threads, warn, held + arrays);
    const splitter = request.wanted.lowRank ? new Splitter(source, workspace.heap) : undefined;
    atEnd(() => splitter?.close());
    const settings = await solverSettings(plan, source, this.context);
    const warnByName = (message: string): void =>
      warn(message.includes(this.name) ? message : `${this.name}: ${message}`);
    let missingPixels = 0;
    const summary = await runPipeline(this.method, {
      ...request,
      source: this.counted(source),
      // Key frames are few enough to be held, which spares decoding them twice.
      reopen: source.rereadable && !plan.excerpt?.keysOnly ? (first, stride) => this.reopen(first, stride) : undefined,
      settings,
      analysis: isTracked ? await tracking.analysis(settings.roi, reports) : undefined,
      splitter,
      workspace,
      memory: budget.share,
      requireMemory: (bytes) => budget.require(bytes),
      signal,
      warn: warnByName,
      timed,
      onFrame: async (frame) => {
        tracking.add(frame);
        if (frame.missing) missingPixels += countMissing(frame.missing);
        await timed('write', () => onFrame(frame));
        this.framesDone++;
        this.reportProgress();
      },
      async onEvent(event) {
        await onEvent?.(event);
        plan.onEvent?.({ ...event });
      },
    });
    signal?.throwIfAborted();
    if (reports) tracking.conclude(warnByName);
    const missingShare = missingPixels / (this.framesDone * source.format.width * source.format.height);
    if (missingShare > MOST_MISSING && plan.settings.missing) {
      const share = `${Math.round(100 * missingShare)}% of the pixels of ${this.name}`;
      warn(`--missing makes ${share} unknown; it must be nonzero where a pixel is unknown, and 0 where it is known`);
    }
    if (this.damage) warn(this.damage);
    return summary;
  }

  /** Opens the input again, for all its frames between two places. The caller closes it. */
  openStretch(start: Position, end?: Position): Promise<VideoInput> {
    return this.openSelection({ ...this.plan.settings, start, end, step: 1 });
  }

  private async reopen({ index, stamp }: Frame, stride: number): Promise<FrameSource> {
    const start = index > 0 ? { seconds: stamp.time } : undefined;
    return this.counted(await this.openSource(stride, start), index, stride);
  }

  private async openSource(stride = 1, start = this.plan.settings.start): Promise<VideoInput> {
    const { settings, excerpt } = this.plan;
    const spacing = stride > 1 && this.source.isLong ? (stride - 0.5) / this.source.fps : undefined;
    const selection = { ...settings, start, step: settings.step * stride, spacing, copy: this.copy };
    const source = await this.openSelection(excerpt ? { ...selection, ...this.excerptFor(excerpt, start) } : selection);
    this.opened.add(source);
    return source;
  }

  /** The main pass reads the whole excerpt. Samples are key frames, since those show the quiet stretches too. */
  private excerptFor(excerpt: Excerpt, start?: Position): Selection {
    const bounds = { start: undefined, end: undefined };
    if (!this.source) return { ...bounds, excerpt };
    const rest = start && 'seconds' in start ? excerptFrom(excerpt, start.seconds) : excerpt;
    const keys: Excerpt = { ...rest, stretches: [[rest.stretches[0][0], rest.stretches.at(-1)![1]]], keysOnly: true };
    return keysIn(keys).length >= FEWEST_KEY_SAMPLES
      ? { ...bounds, excerpt: keys, step: 1 }
      : { ...bounds, excerpt: rest };
  }

  private openSelection(given: Selection): Promise<VideoInput> {
    const selection = { ...given, allowsMissing: true };
    const { input, context } = this;
    return typeof input === 'string' ? openInput(input, selection, context) : openFrames(input, selection, context);
  }

  private counted(source: VideoInput, first = 0, stride = 1): FrameSource {
    const { format, fps, expectedFrames, mayLackPixels } = source;
    let count = first + 1 - stride;
    const read: FrameSource['read'] = async (into) => {
      const stamp = await unlessStopped(() => source.read(into), this.plan.stop);
      if (stamp) this.framesRead = Math.max(this.framesRead, (count += stride));
      else if (source === this.source) await this.copy?.retire();
      this.reportProgress();
      return stamp;
    };
    const close = (): Promise<void> => source.close().finally(() => this.opened.delete(source));
    return { format, fps, expectedFrames, mayLackPixels, read, close, framesPassed: () => source.framesPassed() };
  }

  private reportProgress(): void {
    const { framesRead, framesDone } = this;
    this.plan.onProgress?.({ framesRead, framesDone, expectedFrames: this.source.expectedFrames });
    this.context.signal?.throwIfAborted();
  }
}

/** Opens the input for `work`, and closes it afterwards. */
export function withSession<Result>(
  input: string | Pictures,
  plan: Plan,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  return withMedia({ ...plan, outlastsSignals: plan.stop !== undefined }, async (context) => {
    const session = new Session(input, plan, context);
    try {
      await session.open();
      return await work(session);
    } finally {
      await session.close();
    }
  });
}
