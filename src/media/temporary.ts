import { mkdtempSync, openSync, rmSync, statfsSync } from 'node:fs';
import { freemem, tmpdir } from 'node:os';
import { join } from 'node:path';

/** A cache may take this share of what is free, on the disk and in the system's memory. */
const CACHE_SHARE = 0.25;
/** Linux's tmpfs and ramfs. A file there is memory that the system cannot take back. */
const IN_MEMORY = [0x01021994, 0x858458f6];

/** Opens a new file that no folder lists, so that it goes however the run ends. */
export function openNameless(): number {
  const folder = mkdtempSync(join(tmpdir(), 'mcur-'));
  try {
    return openSync(join(folder, 'frames'), 'w+');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The bytes that the machine can spare for a file that a job could do without. */
export function roomForCache(): number {
  const { bavail, bsize, type } = statfsSync(tmpdir());
  if (IN_MEMORY.includes(type)) return 0;
  return CACHE_SHARE * Math.min(bavail * bsize, freemem(), process.constrainedMemory() || Infinity);
}
