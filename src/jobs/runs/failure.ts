// What a batch leaves in place of a run that failed, so that a later report can tell it from a file without events.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RECORD_FILE } from './record.js';

export const FAILURE_FILE = 'failed.json';

export interface FailedRun {
  input: string;
  status: 'failed';
  error: string;
}

/** A folder that holds an earlier run is left as it is. */
export function noteFailure(folder: string, failure: FailedRun): void {
  try {
    if (existsSync(join(folder, RECORD_FILE))) return;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, FAILURE_FILE), `${JSON.stringify(failure, null, 2)}\n`, {
      flag: readFailure(folder) ? 'w' : 'wx',
    });
  } catch {
    // The folder may be what failed, and that has been said.
  }
}

export function readFailure(folder: string): FailedRun | undefined {
  try {
    const { input, status, error } = JSON.parse(readFileSync(join(folder, FAILURE_FILE), 'utf8')) as FailedRun;
    return status === 'failed' && typeof input === 'string' ? { input, status, error: String(error) } : undefined;
  } catch {
    return undefined;
  }
}
