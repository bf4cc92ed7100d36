import { EVENT_COLUMNS, EVENT_DETAILS } from '../analysis/results.js';
import type { Target } from './sink.js';
import { openTable } from './table.js';
import type { TrackRun, TrackSink } from './track-sink.js';

export async function open(target: Target, run: TrackRun): Promise<TrackSink> {
  const columns = run.details || target === 'stdout' ? [...EVENT_COLUMNS, ...EVENT_DETAILS] : EVENT_COLUMNS;
  const table = await openTable(target, columns, run);
  return { ...table, writeEvent: (event) => table.add([event]) };
}
