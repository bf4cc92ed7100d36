import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { MotionEvent } from '../analysis/results.js';
import { UsageError } from '../errors.js';
import { frameBytes } from '../frames/picture.js';
import { cutClip, type Piece } from '../media/clips/cut.js';
import { readTimeline, type Timeline } from '../media/clips/timeline.js';
import { openVideoWriter } from '../media/output.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

/** To be copied, a clip may begin this many seconds early, and at most the padding again. */
const MAX_SLACK = 2;
/** A piece of a neighbouring file that is shorter than this many seconds is only rounding. */
const SLIVER = 0.002;

class Clipper {
  /** Events come in order, so only the files of the last clip are needed again. */
  private timelines = new Map<string, Timeline>();
  private frame?: Uint8Array;

  constructor(private readonly run: OutputRun) {}

  async write({ start, end }: MotionEvent, path: string): Promise<void> {
    const { source, context, pad } = this.run;
    const [from, to] = [Math.max(0, start - pad), end + 1 / source.fps + pad];
    const pieces = source.isLong === undefined ? [] : await this.piecesOf(from, to);
    const unsteady = pieces.find(({ timeline }) => !timeline.isSteady)?.timeline;
    if (pieces.length > 0 && !unsteady) return cutClip(pieces, Math.min(pad, MAX_SLACK), path, context);
    if (unsteady?.soundCodec) context.warn(`the times of ${unsteady.path} jump, so its clips have no sound`);
    await this.encodeFrames(from, to, path);
  }

  private async piecesOf(from: number, to: number): Promise<Piece[]> {
    const { name, source, context } = this.run;
    const parts = source.parts ?? [{ path: name, startTime: 0 }];
    const pieces: Piece[] = [];
    for (const [index, { path, startTime }] of parts.entries()) {
      const [begins, ends] = [Math.max(from, startTime), Math.min(to, parts[index + 1]?.startTime ?? Infinity)];
      if (ends - begins < SLIVER) continue;
      const timeline = this.timelines.get(path) ?? (await readTimeline(path, context));
      const shift = timeline.origin - startTime;
      pieces.push({
        timeline,
        from: begins + shift,
        to: Math.min(ends + shift, index === parts.length - 1 ? timeline.end : Infinity),
      });
    }
    this.timelines = new Map(pieces.map(({ timeline }) => [timeline.path, timeline]));
    return pieces;
  }

  /** For an input that is no coded video, such as a folder of images. */
  private async encodeFrames(from: number, to: number, path: string): Promise<void> {
    const { context } = this.run;
    const source = await this.run.reopen({ seconds: from }, { seconds: to });
    const { format, fps, pixelAspect } = source;
    const data = (this.frame ??= context.workspace.heap.allocateBytes(frameBytes(format)));
    const spec = { format, fps, pixelAspect, kind: 'clip' } as const;
    const writer = await openVideoWriter({ path, extension: '.mp4' }, spec, context);
    try {
      for (let stamp; (stamp = await source.read(data));) await writer.write({ ...format, data }, stamp);
      await writer.finish();
    } catch (error) {
      await writer.abort();
      throw error;
    } finally {
      await source.close();
    }
  }
}

export async function open({ path }: OutputFile, run: OutputRun): Promise<Sink> {
  if (!run.source.rereadable) {
    throw new UsageError(`clips are cut from a file or a folder, and ${run.name} is a pipe; save it to a file first`);
  }
  await mkdir(path);
  const events: MotionEvent[] = [];
  return {
    writeEvent: (event) => void events.push(event),
    async finish() {
      const clipper = new Clipper(run);
      for (const event of events) await clipper.write(event, join(path, `${String(event.event).padStart(4, '0')}.mp4`));
    },
  };
}
