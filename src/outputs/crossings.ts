import { CROSSING_COLUMNS, Crossings } from '../analysis/measures/crossings.js';
import type { TrackedFrame } from '../analysis/results.js';
import type { Target } from './sink.js';
import { openTable } from './table.js';
import type { TrackRun, TrackSink } from './track-sink.js';

export async function open(target: Target, run: TrackRun): Promise<TrackSink> {
  const table = await openTable(target, CROSSING_COLUMNS, run);
  const crossings = new Crossings(run.layout);
  return {
    abort: table.abort,
    write: (frame) => table.add(crossings.add(frame as TrackedFrame)),
    finish: () => table.add(crossings.finish()).then(table.finish),
  };
}
