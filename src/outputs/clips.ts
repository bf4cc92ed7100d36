import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { MotionEvent } from '../analysis/results.js';
import { Cutter, type Excerpt } from '../media/clips/cutter.js';
import { openVideoWriter } from '../media/output.js';
import { eventFile, padded, refusePipe } from './footage/events.js';
import { inPasses, Replay, type Stretch } from './footage/replay.js';
import { holdsEvent, type Witness, WitnessList } from './footage/witness.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

/** To be copied, a clip may begin this many seconds early, and at most the padding again. */
const MAX_SLACK = 2;
/** A piece of a neighbouring file that is shorter than this many seconds is only rounding. */
const SLIVER = 0.002;

interface Clip extends Stretch {
  path: string;
  event: MotionEvent;
  witnesses: Witness[];
}

/** The files that a stretch of the recording lies in. */
function excerptsOf({ from, to }: Stretch, { name, source }: OutputRun): (Excerpt & { recorded?: string })[] {
  const parts = source.parts ?? [{ path: name, startTime: 0, recorded: source.recorded }];
  return parts.flatMap(({ path, startTime, recorded }, index) => {
    const [begins, ends] = [Math.max(from, startTime), Math.min(to, parts[index + 1]?.startTime ?? Infinity)];
    return ends - begins < SLIVER ? [] : { path, recorded, from: begins - startTime, to: ends - startTime };
  });
}

/** Cuts clips from the source's files, with their sound. Gives those that did not come out right. */
async function cutAll(clips: Clip[], folder: string, run: OutputRun): Promise<Clip[]> {
  const { name, source, context, pad } = run;
  // What there is to say of a clip has been said of its source.
  const quiet = { ...context, warn() {} };
  const cutter = new Cutter(Math.min(pad, MAX_SLACK), folder, quiet);
  const missed: Clip[] = [];
  try {
    for (const clip of clips) {
      const check = (lead: number): Promise<boolean> => holdsEvent(clip.path, clip.from - lead, clip, source, quiet);
      if (await cutter.cut(excerptsOf(clip, run), clip.path, check)) continue;
      missed.push(clip);
      if (cutter.hasSound)
        context.warn(`${name} cannot be cut exactly, so some clips are made of its frames and have no sound`);
    }
  } finally {
    await cutter.close();
  }
  return missed;
}

async function encodeFrames(clip: Clip, replay: Replay, run: OutputRun): Promise<void> {
  const { format, sourceFps: fps, pixelAspect } = run.source;
  const [{ recorded, from } = { from: 0 }] = excerptsOf(clip, run);
  const spec = { format, fps, pixelAspect, kind: 'clip', date: { recorded, seconds: from } } as const;
  const writer = await openVideoWriter({ path: clip.path, extension: '.mp4' }, spec, run.context);
  try {
    for await (const { picture, stamp } of replay.frames(clip)) await writer.write(picture, stamp);
    await writer.finish();
  } catch (error) {
    await writer.abort();
    throw error;
  }
}

async function encodeAll(clips: Clip[], run: OutputRun): Promise<void> {
  for (const pass of inPasses(clips)) {
    const replay = new Replay(run.reopen, pass.at(-1)!.to, run.context);
    try {
      for (const clip of pass) {
        await encodeFrames(clip, replay, run).catch(async (error: unknown) => {
          run.fail(clip.path, error);
          await rm(clip.path, { force: true });
        });
      }
    } finally {
      await replay.close();
    }
  }
}

export async function open({ path }: OutputFile, run: OutputRun): Promise<Sink> {
  refusePipe('clips are cut', run);
  await mkdir(path);
  const witnesses = new WitnessList();
  const clips: Clip[] = [];
  return {
    write: (frame) => witnesses.add(frame),
    writeEvent(event) {
      const stretch = padded(event, run.source.fps, run.pad);
      clips.push({ ...stretch, event, path: join(path, eventFile(event, 'mp4')), witnesses: witnesses.take(event) });
    },
    async finish() {
      const isCodedVideo = run.source.isLong !== undefined;
      await encodeAll(isCodedVideo ? await cutAll(clips, path, run) : clips, run);
    },
  };
}
