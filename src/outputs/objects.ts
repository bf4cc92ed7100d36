import { OBJECT_COLUMNS, OBJECT_DETAILS, type TrackedObject } from '../analysis/results.js';
import type { Target } from './sink.js';
import { openLines, openTable } from './table.js';
import type { TrackRun, TrackSink } from './track-sink.js';

export async function open(target: Target, run: TrackRun): Promise<TrackSink> {
  const columns = run.details || target === 'stdout' ? [...OBJECT_COLUMNS, ...OBJECT_DETAILS] : OBJECT_COLUMNS;
  // MOTChallenge counts frames and pixels from 1. The last four are its confidence and its unused place in the world.
  const shift = 1 - (run.source.firstFileNumber ?? 0);
  const motLine = ({ frame, track, x, y, width, height }: TrackedObject): string =>
    [frame + shift, track, x + 1, y + 1, width, height, 1, -1, -1, -1].join(',');
  const isMot = target !== 'stdout' && target.extension === 'txt';
  const table = await (isMot ? openLines(target.path, motLine) : openTable(target, columns, run));
  return { ...table, write: ({ objects }) => table.add(objects!) };
}
