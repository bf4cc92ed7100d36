import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { TrackedObject } from '../analysis/results.js';
import type { Picture } from '../frames/picture.js';
import { writeJpeg } from '../media/writers/jpeg.js';
import { Annotator } from './footage/annotator.js';
import { eventFile } from './footage/events.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

export async function open({ path }: OutputFile, { source, context, fail }: OutputRun): Promise<Sink> {
  await mkdir(path);
  const { heap } = context.workspace;
  const annotator = new Annotator(source.format, source.format, heap);
  /** By event. The next may begin in the very frame that ends the last. */
  const best = new Map<number, { picture: Picture; objects: TrackedObject[] }>();
  return {
    write({ input, stamp, objects = [], events = [], ongoing }) {
      for (const { event, peak } of ongoing ? [...events, ongoing] : events) {
        if (peak !== stamp.number) continue;
        const data = best.get(event)?.picture.data ?? new Uint8Array(input.data.length);
        data.set(input.data);
        best.set(event, { picture: { ...input, data }, objects });
      }
    },
    async writeEvent(event) {
      const { picture, objects } = best.get(event.event)!;
      const file = join(path, eventFile(event, 'jpg'));
      best.delete(event.event);
      await writeJpeg(file, annotator.draw(picture, objects), heap).catch((error: unknown) => fail(file, error));
    },
  };
}
