// The inputs of a batch, where the shell cannot hand them over.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError } from '../../media/faults.js';
import { readText } from '../../media/formats/text.js';
import { isImageName, naturalOrder } from '../../media/sources/image-list.js';

/** One path a line, for more than a command line holds. Windows puts quotes around a path that is copied. */
export function readInputList(path: string): string[] {
  try {
    const lines = readText(path)
      .split(/\r\n?|\n/)
      .filter((line) => line.trim() !== '');
    // A name may really start or end with a space or a quote.
    return lines.map((line) => (existsSync(line) ? line : line.trim().replace(/^"(.*)"$/, '$1')));
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Windows' shells leave `*.mp4` as it is. A wildcard that matches images stays: it is one input of frames. */
export function expandWildcard(input: string): string[] {
  const [folder, pattern] = [dirname(input), basename(input)];
  if (!/[*?]/.test(pattern) || existsSync(input) || !existsSync(folder)) return [input];
  const source = pattern.replace(/\W/g, (sign) => (sign === '*' ? '.*' : sign === '?' ? '.' : `\\${sign}`));
  const expression = new RegExp(`^${source}$`, process.platform === 'win32' ? 'is' : 's');
  try {
    const names = readdirSync(folder).filter((name) => !name.startsWith('.') && expression.test(name));
    return names.length === 0 || names.some(isImageName)
      ? [input]
      : naturalOrder(names).map((name) => join(folder, name));
  } catch {
    // Whoever opens it will say what is wrong.
    return [input];
  }
}
