import { OBJECT_COLUMNS, type TrackedObject } from '../analysis/results.js';
import type { OutputRun, Sink, Target } from './sink.js';
import { openLines, openTable } from './table.js';

export async function open(target: Target, run: OutputRun): Promise<Sink> {
  // MOTChallenge counts frames from 1. The last four are its confidence and its unused place in the world.
  const shift = 1 - (run.source.firstFileNumber ?? 0);
  const motLine = ({ frame, track, x, y, width, height }: TrackedObject): string =>
    [frame + shift, track, x, y, width, height, 1, -1, -1, -1].join(',');
  const isMot = target !== 'stdout' && target.extension === 'txt';
  const table = await (isMot ? openLines(target.path, motLine) : openTable(target, OBJECT_COLUMNS, run));
  return { ...table, write: ({ objects }) => table.add(objects!) };
}
