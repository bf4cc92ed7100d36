import { writeFile } from 'node:fs/promises';
import type { Sharp } from 'sharp';
import { convertPicture } from '../../frames/convert.js';
import type { Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { onFile } from '../faults.js';
import { loadSharp } from '../sharp.js';

/** Node writes the file, because its errors carry the system's code and sharp's do not. */
export async function saveJpeg(path: string, image: Sharp, longestSide?: number): Promise<void> {
  if (longestSide) image.resize(longestSide, longestSide, { fit: 'inside', withoutEnlargement: true });
  // Thin coloured lines need their colour at full resolution.
  const bytes = await image.jpeg({ quality: 82, chromaSubsampling: '4:4:4' }).toBuffer();
  await onFile('write', path, () => writeFile(path, bytes));
}

/** The picture is copied before this first waits. */
export async function writeJpeg(path: string, picture: Picture, heap: Heap, longestSide?: number): Promise<void> {
  const { width, height, data } = convertPicture(picture, 'rgb', heap);
  await saveJpeg(path, (await loadSharp())(data, { raw: { width, height, channels: 3 } }), longestSide);
}
