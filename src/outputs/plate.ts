import { writeImage } from '../media/output.js';
import type { OutputFile, Sink } from './sink.js';

export function open({ path }: OutputFile): Sink {
  return { finish: ({ plate }) => writeImage(path, plate) };
}
