// Lets the start of a video be read twice and decoded once. The frames wait in a file with no name, which goes
// however the run ends. That costs less than fresh memory, and it is only a cache: results are the same without it.
import { closeSync, mkdtempSync, openSync, readSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { freemem, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FrameSource, FrameStamp } from '../frames/source.js';
import { onFile } from './faults.js';

/** The disk and the system's cache must each have room for this many times the file. */
const SPARE = 4;
/** Linux's tmpfs and ramfs. A file there is memory that the system cannot take back. */
const IN_MEMORY = [0x01021994, 0x858458f6];

/** Opens a new file that no folder lists. */
export function openNameless(): number {
  const folder = mkdtempSync(join(tmpdir(), 'mcur-'));
  try {
    return openSync(join(folder, 'frames'), 'w+');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export class Replay {
  private readonly stamps: FrameStamp[] = [];
  private replayed = 0;
  private isWhole = true;

  private constructor(
    private file: number | undefined,
    private source: FrameSource,
    private readonly reopen: () => Promise<FrameSource>,
  ) {}

  /** Gives undefined if the machine cannot spare about `bytes`. Nothing may have been read from `source`. */
  static open(bytes: number, source: FrameSource, reopen: () => Promise<FrameSource>): Replay | undefined {
    try {
      const { bavail, bsize, type } = statfsSync(tmpdir());
      if (IN_MEMORY.includes(type)) return undefined;
      const room = Math.min(bavail * bsize, freemem(), process.constrainedMemory() || Infinity);
      return SPARE * bytes <= room ? new Replay(openNameless(), source, reopen) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Reads in the first pass. */
  readonly record: FrameSource['read'] = async (into) => {
    const stamp = await this.source.read(into);
    if (!stamp || this.file === undefined) return stamp;
    try {
      writeFileSync(this.file, into);
      this.stamps.push(stamp);
    } catch {
      this.isWhole = false;
      this.close();
    }
    return stamp;
  };

  /** Reads in the second pass: what was recorded, and then the rest. */
  readonly read: FrameSource['read'] = async (into) => {
    if (!this.isWhole) {
      await this.source.close();
      this.source = await this.reopen();
      this.isWhole = true;
    }
    const { file, replayed } = this;
    if (replayed === this.stamps.length) this.close();
    if (file === undefined || replayed === this.stamps.length) return this.source.read(into);
    await onFile('read', `the frames kept in ${tmpdir()}`, () =>
      readSync(file, into, 0, into.length, replayed * into.length),
    );
    return this.stamps[this.replayed++];
  };

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}
