import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { PAGE_MARK } from '../../outputs/report-page.js';

export const PAGE_FILE = 'index.html';
export const TABLE_FILE = 'files.csv';
/** Holds a folder of pictures and a reel for each run. */
export const MEDIA_FOLDER = 'report-media';

export function isReportFolder(folder: string): boolean {
  try {
    const [file, start] = [openSync(join(folder, PAGE_FILE), 'r'), Buffer.alloc(256)];
    try {
      return start.subarray(0, readSync(file, start)).includes(PAGE_MARK);
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
}
