import { statSync } from 'node:fs';
import { basename, dirname, parse, resolve } from 'node:path';
import { isPattern } from '../../media/sources/image-list.js';

export const STANDARD_INPUT = '-';

/** The folder that holds the frames of a folder or a pattern. Undefined for any other input. */
export function frameFolder(input: string): string | undefined {
  try {
    return statSync(input).isDirectory() ? resolve(input) : undefined;
  } catch {
    return isPattern(input) ? dirname(resolve(input)) : undefined;
  }
}

/** What `{name}` and `{parent}` stand for. */
function namesOf(input: string): { name: string; parent: string } {
  if (input === STANDARD_INPUT) return { name: 'stdin', parent: basename(process.cwd()) };
  const folder = frameFolder(input);
  const named = folder && basename(folder) === 'input' ? dirname(folder) : (folder ?? resolve(input));
  const stem = folder ? basename(named) : parse(named).name;
  // The stem of "...mp4" would lead out of the output folder.
  const name = /^\.*$/.test(stem) ? basename(named) || 'input' : stem;
  return { name, parent: basename(dirname(named)) };
}

export function fillTemplate(template: string, names: { name: string; parent: string }): string {
  return template.replace(/\{(name|parent)\}/g, (_, key: keyof typeof names) => names[key]);
}

export function runFolderOf(input: string, template: string): string {
  return fillTemplate(template, namesOf(input));
}
