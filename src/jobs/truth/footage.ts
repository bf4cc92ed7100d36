import { type MediaContext, openFrames, openInput, type Selection, type VideoInput } from '../../media/input.js';
import type { Footage } from '../evaluate/options.js';
import { STANDARD_INPUT } from '../runs/naming.js';
import { path, refuse } from '../values.js';

export function checkFootage(flag: string, value: unknown): Footage {
  if (typeof value === 'string') return path(flag, value);
  const isFootage = ['layout', Symbol.iterator, Symbol.asyncIterator].some((key) => key in Object(value));
  return isFootage ? (value as Footage) : refuse(flag, 'a path, a picture or a list of pictures', value);
}

/** What messages call it. `role` stands in for pictures in memory. */
export function nameOf(footage: Footage, role: string): string {
  return typeof footage !== 'string' ? role : footage === STANDARD_INPUT ? 'standard input' : footage;
}

export function openFootage(footage: Footage, selection: Selection, context: MediaContext): Promise<VideoInput> {
  if (typeof footage === 'string') return openInput(footage, selection, context);
  return openFrames('layout' in footage ? [footage] : footage, selection, context);
}
