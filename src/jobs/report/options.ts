// The options and the result of `report`. The library's users see these types, so they name nothing of Node's.
import type { SolveOptions } from '../options.js';

export interface ReportOptions extends Pick<SolveOptions, 'threads' | 'ffmpeg' | 'signal' | 'onWarning'> {
  /** The folder of the report. By default it is `report` in the first of the folders that are given. */
  out?: string;
  /** Overwrite an `index.html` or a `files.csv` that no report wrote. */
  force?: boolean;
  /** Hears how many of the files are done. */
  onProgress?: (progress: { filesDone: number; files: number }) => void;
}

/** A row of `files.csv`. What is not known, as of a file that failed, is undefined. */
export interface ReportRow {
  input: string;
  status: 'done' | 'unreliable' | 'incomplete' | 'damaged' | 'failed';
  /** The length of what was scanned. */
  seconds?: number;
  events?: number;
  /** That of its best event, or 0 if it has none. */
  score?: number;
  /** When that began, in seconds. */
  first_event?: number;
  warnings: string;
}

export interface Report {
  /** The path of `index.html`. */
  page: string;
  /** In the order of the page. */
  files: ReportRow[];
  /** A line for each run whose pictures or video could not be made. */
  failures: string[];
}
