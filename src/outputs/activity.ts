import { type Activity, writeActivitySheet } from './figures/activity-sheet.js';
import { Series } from './figures/series.js';
import { Traces } from './figures/traces.js';
import type { OutputFile } from './sink.js';
import type { TrackRun, TrackSink } from './track-sink.js';

/** The figure shows the view that lasts longest, which is known only at the end. */
const KEPT_VIEWS = 8;
/** More bars than a timeline has pixels for. */
const MAX_BARS = 2048;

/** Joins the bars that have the shortest pauses between them. */
function halve(bars: Activity['bars']): Activity['bars'] {
  const pauses = bars.slice(1).map(({ from }, index) => from - bars[index].to);
  const longest = pauses.toSorted((a, b) => a - b)[pauses.length >> 1];
  const joined = [bars[0]];
  for (const [index, bar] of bars.slice(1).entries()) {
    if (pauses[index] > longest) joined.push(bar);
    else joined[joined.length - 1] = { from: joined.at(-1)!.from, to: bar.to };
  }
  return joined;
}

export function open({ path }: OutputFile, { name, source, context, layout, outlines }: TrackRun): TrackSink {
  const { format, sourceSize, fps, pixelAspect } = source;
  const views = new Map<number, Traces>();
  const byLength = (): [number, Traces][] => [...views].sort((a, b) => b[1].frames - a[1].frames);
  const activity = { counts: new Series(), bars: [] as Activity['bars'], events: 0, tracks: 0, views: 1, end: 0 };
  return {
    write({ stamp, objects = [], shot: { index, view }, pose }) {
      activity.counts.add(stamp.time, objects.filter(({ area }) => area > 0).length);
      activity.tracks = Math.max(activity.tracks, objects.at(-1)?.track ?? 0);
      activity.end = stamp.time + 1 / fps;
      if (view === undefined) return;
      activity.views = Math.max(activity.views, view + 1);
      if (!views.has(view) && views.size === KEPT_VIEWS) views.delete(byLength().at(-1)![0]);
      if (!views.has(view)) views.set(view, new Traces(format));
      views.get(view)!.add(objects, index, pose);
    },
    writeEvent({ event, start, end }) {
      activity.events = event;
      activity.bars.push({ from: start, to: end + 1 / fps, label: String(event) });
      if (activity.bars.length > MAX_BARS) activity.bars = halve(activity.bars);
    },
    finish({ plate }) {
      const traces = byLength()[0]?.[1] ?? new Traces(format);
      const figure = { ...activity, title: name, warnings: context.warnings, plate, traces, fps, pixelAspect };
      const marks = { sourceSize, outlines: [...outlines(), ...layout.outlines()] };
      return writeActivitySheet(path, { ...figure, ...marks }, context.workspace.heap);
    },
  };
}
