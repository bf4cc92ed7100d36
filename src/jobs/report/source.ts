// Finds and opens the input of a finished run again.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Size } from '../../frames/resize.js';
import { type MediaContext, openInput } from '../../media/input.js';
import { isPattern } from '../../media/sources/image-list.js';
import type { Reopen } from '../../outputs/footage/replay.js';
import type { Run } from '../runs/find.js';
import type { Fingerprint } from '../runs/record.js';

/** Where it was, or where it now is if it has moved with its run. A card that is used again has other files of the same names. */
function locate(folder: string, source: Fingerprint | undefined): string | undefined {
  const isIt = (path: string): boolean => {
    try {
      const stats = statSync(path);
      return stats.isDirectory() || stats.size === source!.bytes;
    } catch {
      return isPattern(path);
    }
  };
  return source && [source.path, resolve(folder, source.relativePath)].find(isIt);
}

/** The input and its further parts. Undefined if one is gone or has changed, or if the run read a pipe. */
export function findInputs({ folder, record: { sources, settings } }: Run): string[] | undefined {
  const paths = [sources.input, ...(settings.join ?? []).map((_, index) => sources[`join.${index}`])].map((source) =>
    locate(folder, source),
  );
  return paths.every((path) => path !== undefined) ? paths : undefined;
}

/** Reads every frame as the run did, in another size. */
export function reopener([input, ...join]: string[], { record }: Run, scale: Size, context: MediaContext): Reopen {
  const { fps, gray, levels, channel, axes, frameSize, variable } = record.settings;
  const reading = { fps, gray, levels, channel, axes, frameSize, variable, allowsMissing: true };
  return (start, end) => openInput(input, { ...reading, join, scale, start, end }, context);
}
