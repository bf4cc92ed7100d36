import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeImage } from '../media/output.js';
import type { OutputFile, Sink } from './sink.js';

export async function open({ path }: OutputFile): Promise<Sink> {
  await mkdir(path);
  return { savePlate: (view, plate) => writeImage(join(path, `${view}.png`), plate) };
}
