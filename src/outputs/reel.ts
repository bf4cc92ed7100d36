import { rm } from 'node:fs/promises';
import type { MotionEvent } from '../analysis/results.js';
import { openVideoWriter } from '../media/output.js';
import type { Summary } from '../solver/method.js';
import { Annotator } from './footage/annotator.js';
import { refusePipe } from './footage/events.js';
import { ReelPlan } from './footage/reel-plan.js';
import { writeReel } from './footage/reel-writer.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';
import { open as storeTracks, openStoredTracks } from './stored-tracks.js';

/** A video cannot be empty, so it is a still of the scene that says so. */
async function writeEmptyReel(path: string, { plate }: Summary, { context, source }: OutputRun): Promise<void> {
  const annotator = new Annotator(plate, plate, context.workspace.heap);
  const picture = annotator.draw(plate, []);
  await annotator.label('No events');
  const spec = { format: picture, fps: 1, pixelAspect: source.pixelAspect, kind: 'reel' } as const;
  const writer = await openVideoWriter({ path, extension: '.mp4' }, spec, context);
  await writer.write(picture, { number: 0, time: 0 });
  await writer.finish();
}

export function open({ path }: OutputFile, run: OutputRun): Sink {
  refusePipe('a reel is made', run);
  const { source, context, pad, reopen } = run;
  // The boxes wait on the disk, so that memory does not grow with the run.
  const boxes = `${path}.boxes`;
  const store = storeTracks({ path: boxes, extension: '' }, run);
  const events: MotionEvent[] = [];
  return {
    write: store.write,
    abort: store.abort,
    writeEvent: (event) => void events.push(event),
    async finish(summary) {
      await store.finish!(summary);
      const tracks = await openStoredTracks(boxes);
      try {
        if (events.length === 0) return await writeEmptyReel(path, summary, run);
        const plan = new ReelPlan(events, source.fps, pad);
        const { format: tracked, pixelAspect } = source;
        await writeReel(
          { plan, target: { path, extension: '.mp4' }, reopen, readTracks: tracks.read, tracked, pixelAspect },
          context,
        );
      } finally {
        tracks.close();
        await rm(boxes);
      }
    },
  };
}
