// The cases that are folders with `input.*` and `labels.mkv`: real scenes, and clips that `clips/make.py` generates.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PYTHON } from '../commands.js';
import { once, readClip } from './footage.js';

const MAKE = fileURLToPath(new URL('clips/make.py', import.meta.url));
const KINDS = ['upsets', 'subjects', 'lively', 'moving'];
export const GENERATED = [...KINDS, 'empty', ...KINDS.map((kind) => `held-out-${kind}`)];
export const REAL = Object.fromEntries(
  ['fixed', 'more', 'moving', 'empty'].map((kind) => [`scenes-${kind}`, `scenes/${kind}`]),
);

/** Its animals rest for longer than the default lets anything rest. */
const OPTIONS = { 'resting-animals': { absorb: 'never' } };

function readTruth(folder) {
  const truth = { labels: readClip(join(folder, 'labels.mkv'), 'gray').frames };
  const background = join(folder, 'background.mkv');
  if (!existsSync(background)) return truth;
  const { frames } = readClip(background, 'gray');
  const moves = frames[0].map((level, at) => frames.some((frame) => frame[at] !== level));
  return { ...truth, background: frames, moves };
}

export function labelledCases(group, data, cache) {
  const generate = (out) => execFileSync(PYTHON, ['-B', MAKE, group, data, out], { stdio: 'inherit' });
  const root = group in REAL ? join(data, REAL[group]) : once(join(cache, group), generate);
  return readdirSync(root).map((name) => ({
    group,
    name,
    prepare() {
      const folder = join(root, name);
      const input = readdirSync(folder).find((file) => file.startsWith('input.'));
      return { input: join(folder, input), truth: readTruth(folder), options: OPTIONS[name] };
    },
  }));
}
