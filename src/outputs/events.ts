import { EVENT_COLUMNS } from '../analysis/results.js';
import type { OutputRun, Sink, Target } from './sink.js';
import { openTable } from './table.js';

export async function open(target: Target, run: OutputRun): Promise<Sink> {
  const table = await openTable(target, EVENT_COLUMNS, run);
  return { ...table, writeEvent: (event) => table.add([event]) };
}
