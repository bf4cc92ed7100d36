import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Size } from '../../frames/resize.js';
import type { MediaContext } from '../context.js';
import { onFile } from '../faults.js';
import { loadSharp } from '../sharp.js';
import { createPacker } from './packing.js';
import type { VideoSpec, VideoWriter } from './video-writer.js';

/** sharp works on Node's pool of four threads. */
export const MAX_IMAGES_AT_ONCE = 4;

/** Writes gray, RGB or RGBA bytes, as their number tells. */
export async function writePng(path: string, { width, height }: Size, data: Uint8Array): Promise<void> {
  const sharp = await loadSharp();
  const channels = (data.length / (width * height)) as 1 | 3 | 4;
  const image = sharp(data, { raw: { width, height, channels } }).toColourspace(channels === 1 ? 'b-w' : 'srgb');
  const bytes = await image.png({ compressionLevel: 3, adaptiveFiltering: channels > 1 }).toBuffer();
  await onFile('write', path, () => writeFile(path, bytes));
}

/** A folder with one image a frame, named by the frame's number. */
export async function pngFolderWriter(folder: string, spec: VideoSpec, context: MediaContext): Promise<VideoWriter> {
  const alpha = spec.kind === 'foreground';
  const layout = spec.format.layout === 'gray' && !alpha ? 'gray' : 'rgb';
  const packer = createPacker(spec.format, { layout, alpha }, context.workspace.heap);
  const pending: Promise<void>[] = [];
  await onFile('write', folder, () => mkdir(folder, { recursive: true }));
  return {
    async write(picture, { number }, mask) {
      if (pending.length >= Math.min(context.threads, MAX_IMAGES_AT_ONCE)) await pending.shift();
      const path = join(folder, `${String(number).padStart(6, '0')}.png`);
      const writing = writePng(path, picture, packer.pack(picture, mask).slice());
      // The failure is thrown when its turn comes to be awaited.
      writing.catch(() => {});
      pending.push(writing);
    },
    finish: async () => void (await Promise.all(pending)),
    abort: async () => void (await Promise.allSettled(pending)),
  };
}
