// `report` as the library has it. Its declarations name nothing of Node's.
import type { Report, ReportOptions } from './options.js';

/** Does what `mcur report` does, for run folders or folders of them. */
export async function report(runs: string | string[], options: ReportOptions = {}): Promise<Report> {
  const { reportOnFolders } = await import('./report.js');
  return reportOnFolders([runs].flat(), options);
}
