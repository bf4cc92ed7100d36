import { Summary, summaryColumns } from '../analysis/measures/summary.js';
import type { TrackedFrame } from '../analysis/results.js';
import type { Target } from './sink.js';
import { openTable } from './table.js';
import type { TrackRun, TrackSink } from './track-sink.js';

export async function open(target: Target, run: TrackRun): Promise<TrackSink> {
  const table = await openTable(target, summaryColumns(run.layout), run);
  const summary = new Summary(run.layout);
  return {
    abort: table.abort,
    write(frame) {
      if (frame.pose)
        run.context.warn('the camera moves, so the summary measures movement in the picture and not on the ground');
      return table.add(summary.add(frame as TrackedFrame));
    },
    finish: () => table.add(summary.finish()).then(table.finish),
  };
}
