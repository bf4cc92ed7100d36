// What the report's page is given. The page is compiled for a browser, so these types name nothing of Node's.
import type { MotionEvent } from '../analysis/results.js';

export type FileStatus = 'done' | 'unreliable' | 'incomplete' | 'damaged' | 'failed';

/** Seconds from the first to the second. */
export type Span = [from: number, to: number];

export interface ReportEvent extends Pick<
  MotionEvent,
  'event' | 'first' | 'last' | 'start' | 'end' | 'tracks' | 'clock'
> {
  /** A run of release 0.1 has none. */
  score?: number;
  /** The address of its picture, from the page. */
  thumbnail?: string;
  /** Where it lies in its file's reel, and whether that has only a part of it. */
  inReel?: Span;
  isShortened?: boolean;
}

/** As in the file of --regions. A region is a list of numbers, or the path of an image. */
export interface Regions {
  roi?: (number[] | string)[];
  exclude?: (number[] | string)[];
  zones?: Record<string, number[] | string>;
  lines?: Record<string, number[]>;
  arenas?: string;
  pixelSize?: string;
}

/** Addresses from the page. Each is there if the run, or its input, had what it takes. */
export interface FileMedia {
  plate?: string;
  reel?: string;
  input?: string;
  background?: string;
  mask?: string;
  preview?: string;
  paths?: string;
  summary?: string;
}

export interface ReportScan {
  /** What was scanned, and the parts of it whose masks are not to be trusted. */
  span: Span;
  unreliable: Span[];
  /** In the source's pixels, and the shape in which those are shown. */
  width: number;
  height: number;
  aspect: number;
  /** The header and the first rows of summary.csv, and how many rows it has in all. */
  summary?: { rows: string[][]; count: number };
  regions: Regions;
  /** The run folder, and the arguments of `mcur events` that repeat the scan, but for its regions. */
  folder: string;
  scanArguments: string[];
}

export interface ReportFile {
  /** The same in every report of one run, so that choices can be kept by it. */
  id: string;
  input: string;
  status: FileStatus;
  /** Errors and warnings. */
  notes: string[];
  /** That of its best event. */
  score?: number;
  /** Undefined where none were looked for, or the run failed. */
  events?: ReportEvent[];
  media: FileMedia;
  scan?: ReportScan;
}

export interface ReportData {
  title: string;
  version: string;
  /** The most promising first. */
  files: ReportFile[];
}
