import { rm } from 'node:fs/promises';
import type { MotionEvent } from '../../analysis/results.js';
import { ClosedPipeError, VIDEO_FORMATS, type VideoExtension } from '../../media/output.js';
import { type OutputName, OUTPUTS } from '../../outputs/catalogue.js';
import type { FrameResult, OutputRun, Sink, Target } from '../../outputs/sink.js';
import type { Summary } from '../../solver/method.js';
import { DEFAULT_TIMES } from '../options.js';
import type { Output, StreamName } from '../runs/emit.js';
import { explainWriteFailure, settleAll } from '../runs/faults.js';
import type { Scores, Settings } from '../runs/record.js';
import type { TrackContext } from '../tracking.js';
import type { Session, SolveRequest } from '../session.js';

/** These only show what the other outputs hold, so a run is worth keeping without them. */
const ILLUSTRATIONS: string[] = [
  'preview',
  'activity',
  'overlay',
  'panorama',
  'plate',
  'plates',
  'clips',
  'thumbnails',
  'reel',
  'highlight',
];

/** The results that these outputs are made from. */
export function neededBy(
  outputs: Pick<Output, 'name' | 'extension'>[],
  stream: StreamName | undefined,
  { gt }: Settings,
): Pick<SolveRequest, 'wanted' | 'findsObjects'> {
  const names = [...outputs.map(({ name }) => name), ...(stream ? [stream] : [])];
  const needs = new Set(names.flatMap((name) => OUTPUTS[name].needs));
  const storesRgb = outputs.some(
    ({ name, extension }) => name === 'background' && VIDEO_FORMATS[`.${extension}` as VideoExtension]?.rgb,
  );
  const background = storesRgb ? 'rgb' : needs.has('background') || gt ? 'source' : false;
  const wanted = {
    background,
    mask: needs.has('mask'),
    panorama: needs.has('panorama'),
    lowRank: needs.has('lowRank'),
  } as const;
  return { wanted, findsObjects: needs.has('objects') };
}

function describeMethod({ method, transform, shape, rank }: Settings): string {
  return [method, transform && `${transform} ${shape}`, rank && `rank ${rank}`].filter(Boolean).join(', ');
}

/** Every output of a run, written side by side. */
export class Outputs {
  /** One line for each picture or clip that could not be made. */
  readonly failures: string[] = [];
  /** The paths of the outputs that were given up whole. */
  readonly dropped: string[] = [];
  private readonly sinks: Sink[] = [];
  private readonly run: OutputRun;
  private readonly outlivesReader: boolean;

  constructor(session: Session, tracks: TrackContext) {
    const { name, source, context } = session;
    const { settings } = session.plan;
    const { pad = DEFAULT_TIMES.pad } = settings;
    this.outlivesReader = session.plan.stop !== undefined;
    this.run = {
      ...tracks,
      name,
      source,
      reopen: (start, end) => session.openStretch(start, end),
      context,
      method: { name: settings.method, description: describeMethod(settings) },
      isScored: settings.gt !== undefined,
      pad: 'seconds' in pad ? pad.seconds : pad.frame / (source.fps * settings.step),
      fail: (path, error) => this.fail(path, error),
    };
  }

  /** What the method hands over by itself, where an output takes it. */
  get savers(): Pick<Sink, 'saveArray' | 'savePlate'> {
    const { sinks } = this;
    return {
      saveArray: sinks.find(({ saveArray }) => saveArray)?.saveArray,
      savePlate: sinks.find(({ savePlate }) => savePlate)?.savePlate,
    };
  }

  async add(name: OutputName, target: Target): Promise<void> {
    const sink = await (await OUTPUTS[name].load()).open(target, this.run);
    this.sinks.push(target !== 'stdout' && ILLUSTRATIONS.includes(name) ? this.dispensable(sink, target.path) : sink);
  }

  write(frame: FrameResult, scores?: Scores): Promise<void> {
    return this.toAll((sink) => sink.write?.(frame, scores));
  }

  writeEvent(event: MotionEvent): Promise<void> {
    return this.toAll((sink) => sink.writeEvent?.(event));
  }

  finish(summary: Summary): Promise<void> {
    return this.toAll((sink) => sink.finish?.(summary));
  }

  async abort(): Promise<void> {
    await Promise.allSettled(this.sinks.map(async (sink) => sink.abort?.()));
  }

  private fail(path: string, error: unknown): void {
    const { context } = this.run;
    context.signal?.throwIfAborted();
    const { message } = explainWriteFailure(error, path) as Error;
    this.failures.push(message.includes(path) ? message : `cannot write ${path}: ${message.split('\n')[0]}`);
  }

  /** The same sink, but its first failure only ends it. */
  private dispensable(sink: Sink, path: string): Sink {
    const guarded =
      <Args extends unknown[]>(work?: (...args: Args) => Promise<void> | void) =>
      async (...args: Args): Promise<void> => {
        try {
          if (!this.dropped.includes(path)) await work?.apply(sink, args);
        } catch (error) {
          this.fail(path, error);
          this.dropped.push(path);
          await sink.abort?.();
          await rm(path, { recursive: true, force: true });
        }
      };
    const { write, writeEvent, savePlate, finish } = sink;
    return {
      ...sink,
      write: write && guarded(write),
      writeEvent: guarded(writeEvent),
      savePlate: savePlate && guarded(savePlate),
      finish: guarded(finish),
    };
  }

  /** Whoever can stop a run does so when its reader has gone, and the files are then still finished. */
  private toAll(work: (sink: Sink) => Promise<void> | void): Promise<void> {
    const attempt = async (sink: Sink): Promise<void> => {
      try {
        await work(sink);
      } catch (error) {
        if (!(error instanceof ClosedPipeError && this.outlivesReader)) throw error;
      }
    };
    return settleAll(this.sinks.map(attempt));
  }
}
