import { writeImage } from '../media/output.js';
import type { OutputFile, Sink } from './sink.js';

/** A camera that stands still has seen no more than its plate. */
export function open({ path }: OutputFile): Sink {
  return { finish: ({ plate, panorama }) => writeImage(path, panorama ?? plate) };
}
