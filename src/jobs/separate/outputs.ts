import type { MotionEvent } from '../../analysis/results.js';
import { ClosedPipeError, VIDEO_FORMATS, type VideoExtension } from '../../media/output.js';
import { type OutputName, OUTPUTS } from '../../outputs/catalogue.js';
import type { FrameResult, OutputRun, Sink, Target } from '../../outputs/sink.js';
import type { Summary } from '../../solver/method.js';
import { DEFAULT_TIMES } from '../options.js';
import type { Output, StreamName } from '../runs/emit.js';
import { settleAll } from '../runs/faults.js';
import type { Scores, Settings } from '../runs/record.js';
import type { Session, SolveRequest } from '../session.js';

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
  const wanted = { background, mask: needs.has('mask'), panorama: needs.has('panorama') } as const;
  return { wanted, findsObjects: needs.has('objects') };
}

function describeMethod({ method, transform, shape, rank }: Settings): string {
  return [method, transform && `${transform} ${shape}`, rank && `rank ${rank}`].filter(Boolean).join(', ');
}

/** Every output of a run, written side by side. */
export class Outputs {
  private readonly sinks: Sink[] = [];
  private readonly run: OutputRun;
  private readonly outlivesReader: boolean;

  constructor(session: Session) {
    const { name, source, context } = session;
    const { settings } = session.plan;
    const { pad = DEFAULT_TIMES.pad } = settings;
    this.outlivesReader = session.plan.stop !== undefined;
    this.run = {
      name,
      source,
      reopen: (start, end) => session.openStretch(start, end),
      context,
      method: { name: settings.method, description: describeMethod(settings) },
      isScored: settings.gt !== undefined,
      pad: 'seconds' in pad ? pad.seconds : pad.frame / (source.fps * settings.step),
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
    this.sinks.push(await (await OUTPUTS[name].load()).open(target, this.run));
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
