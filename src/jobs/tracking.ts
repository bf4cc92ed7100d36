// What a run's tracking needs beside the solver's settings, and what it has to say afterwards.
import type { Arenas } from '../analysis/arenas.js';
import type { EventSettings, RecordingPart } from '../analysis/events.js';
import type { AnimalsReport } from '../analysis/results.js';
import type { AnalysisSettings, FrameResult } from '../analysis/stage.js';
import { Tally, warningsOf } from '../analysis/tally.js';
import type { VideoInput } from '../media/input.js';
import type { Outline } from '../outputs/figures/outlines.js';
import type { TrackRun } from '../outputs/track-sink.js';
import { readLayout } from './guides/layout.js';
import { lookUp, traceOutlines } from './guides/outlines.js';
import { DEFAULT_TIMES } from './options.js';
import type { Settings } from './runs/record.js';
import { MEASURE_SETTINGS } from './tracking-options.js';

export type TrackContext = Omit<TrackRun, 'name' | 'source' | 'context'>;

/** The files of a recording. `input` is undefined for frames in memory. */
export function partsOf(
  input: string | undefined,
  { parts, recorded }: { parts?: readonly RecordingPart[]; recorded?: string },
): readonly RecordingPart[] {
  return parts ?? [{ path: input, startTime: 0, recorded }];
}

export function eventSettings(settings: Settings, fps: number, parts: () => readonly RecordingPart[]): EventSettings {
  const { minEvent = DEFAULT_TIMES.minEvent, eventGap = DEFAULT_TIMES.eventGap } = settings;
  return { minEvent, eventGap, fps, parts };
}

export class Tracking {
  private readonly tally = new Tally();
  /** Once the run is over, where it had animals. */
  animals?: AnimalsReport;
  private arenas?: Arenas;
  private roi?: Uint8Array;
  private readonly perArena?: number;

  constructor(
    private readonly input: string | undefined,
    private readonly settings: Settings,
    private readonly source: VideoInput,
    private readonly context: TrackRun['context'],
  ) {
    this.perArena = settings.maxObjects ?? (settings.arenas ? 1 : undefined);
  }

  async forOutputs(): Promise<TrackContext> {
    const { settings, source, context } = this;
    const known = context.warnings.length;
    const layout = await readLayout(settings, source, context);
    const given = Object.fromEntries(MEASURE_SETTINGS.map((name) => [name, settings[name]]));
    const measures = { settings: given, warnings: context.warnings.slice(known) };
    return { details: settings.details === true, layout, outlines: () => this.outlines(), measures };
  }

  add({ objects }: FrameResult): void {
    if (this.perArena && objects) this.tally.add(objects);
  }

  /** The borders of what is searched, and of the arenas. */
  private outlines(): Outline[] {
    const { format, sourceSize } = this.source;
    const trace = (
      kind: Outline['kind'],
      plane: ArrayLike<number> | undefined,
      nameOf: (label: number) => string,
    ): Outline[] => (plane ? traceOutlines(kind, sourceSize, lookUp(plane, format, sourceSize), nameOf) : []);
    return [...trace('region', this.roi, () => 'region'), ...trace('arena', this.arenas?.labels, String)];
  }

  /** `roi` has the exclusions taken out. Without `findsObjects`, only the mask is wanted. */
  async analysis(roi: Uint8Array | undefined, findsObjects: boolean): Promise<AnalysisSettings> {
    const { input, settings, source, context } = this;
    this.roi = roi;
    const arenasOf =
      settings.arenas && (await (await import('./guides/arenas.js')).readArenas(settings.arenas, roi, source, context));
    return {
      events: findsObjects ? eventSettings(settings, source.fps, () => partsOf(input, source)) : undefined,
      maxObjects: this.perArena,
      maxArea: settings.maxArea,
      arenas: arenasOf ? (picture) => (this.arenas = arenasOf(picture)) : undefined,
    };
  }

  /** Says how well the animals were followed. */
  conclude(warn: (message: string) => void): void {
    if (!this.perArena) return;
    this.animals = this.tally.report(this.perArena * (this.arenas?.areas.length ?? 1));
    warningsOf(this.animals).forEach((warning) => warn(warning));
  }
}
