// Tries the ways to cut a clip with its sound, the cheapest first, until one gives a clip that passes the caller's check.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { McurError } from '../../errors.js';
import type { MediaContext } from '../context.js';
import { copyPiece, encodePieces, type Piece, rewrap } from './cut.js';
import { readTimeline, type Timeline } from './timeline.js';

/** A stretch of a file, in seconds from its first frame. `to` is Infinity for all the rest. */
export interface Excerpt {
  path: string;
  from: number;
  to: number;
}

/** Whether the clip is right, given that it begins so many seconds before it was asked to. */
export type ClipCheck = (lead: number) => Promise<boolean>;

interface Original {
  timeline: Timeline;
  /** Its copy with steady times, once that has been needed. */
  rewrapped?: Timeline;
}

export class Cutter {
  /** Clips come in order, so only the files of the last one are needed again. */
  private originals = new Map<string, Original>();
  private copies = 0;

  /** To spare encoding, a clip may begin `slack` seconds early. `folder` takes the files that are needed meanwhile. */
  constructor(
    private readonly slack: number,
    private readonly folder: string,
    private readonly context: MediaContext,
  ) {}

  /** Whether a file of the last clip has sound. */
  get hasSound(): boolean {
    return [...this.originals.values()].some(({ timeline }) => timeline.soundCodec);
  }

  /** Writes the excerpts as one MP4. Gives false if no way gave a right clip. */
  async cut(excerpts: Excerpt[], path: string, check: ClipCheck): Promise<boolean> {
    await this.keepOnly(excerpts.map((excerpt) => excerpt.path));
    const attempt = (): Promise<boolean> => unlessFailed(this.cutAsTheyAre(excerpts, path, check));
    if (await attempt()) return true;
    // Without sound, the frames themselves make as good a clip.
    const untried = [...this.originals.values()].filter(({ rewrapped }) => !rewrapped);
    if (!this.hasSound || untried.length === 0) return false;
    for (const original of untried) await unlessFailed(this.rewrap(original));
    return attempt();
  }

  close(): Promise<void> {
    return this.keepOnly([]);
  }

  private async cutAsTheyAre(excerpts: Excerpt[], path: string, check: ClipCheck): Promise<boolean> {
    const { context } = this;
    const pieces: Piece[] = [];
    for (const { path: file, from, to } of excerpts) {
      if (!this.originals.has(file)) this.originals.set(file, { timeline: await readTimeline(file, context) });
      const original = this.originals.get(file)!;
      const timeline = original.rewrapped ?? original.timeline;
      const { origin, end } = timeline;
      pieces.push({
        timeline,
        from: origin + from,
        to: pieces.length + 1 < excerpts.length ? origin + to : Math.min(origin + to, end),
      });
    }
    if (!pieces.every(({ timeline }) => timeline.isSteady)) return false;
    const [first] = pieces;
    const copyStart = pieces.length === 1 ? await copyPiece(first, this.slack, path, context) : undefined;
    if (copyStart !== undefined && (await check(first.from - copyStart))) return true;
    return check(first.from - (await encodePieces(pieces, path, context)));
  }

  private async rewrap(original: Original): Promise<boolean> {
    const { timeline } = original;
    const path = join(this.folder, `rewrapped-${this.copies++}.nut`);
    original.rewrapped = { ...timeline, path, isSteady: false };
    await rewrap(timeline, path, this.context);
    original.rewrapped = { ...(await readTimeline(path, this.context)), recorded: timeline.recorded };
    return true;
  }

  private async keepOnly(paths: string[]): Promise<void> {
    for (const [path, { rewrapped }] of this.originals) {
      if (paths.includes(path)) continue;
      this.originals.delete(path);
      if (rewrapped) await rm(rewrapped.path, { force: true });
    }
  }
}

/** A way that ffmpeg refuses is one that did not work. An interrupt or a bug still ends the run. */
function unlessFailed(work: Promise<boolean>): Promise<boolean> {
  return work.catch((error: unknown) => (error instanceof McurError ? false : Promise.reject(error)));
}
