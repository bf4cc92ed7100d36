// `measure` as the library has it. Its declarations name nothing of Node's.
import type { RunRecord } from '../runs/record.js';
import type { MeasureOptions } from './options.js';

/** Does what `mcur measure` does for one run folder, and gives the run's new record. */
export async function measure(run: string, options: MeasureOptions = {}): Promise<RunRecord> {
  const { measureRun, planMeasure } = await import('./measure.js');
  return measureRun(run, await planMeasure(options));
}
