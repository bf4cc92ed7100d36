// Runs the Python of docs/formats.md, as it stands there, against `mcur render`.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FFMPEG, ROOT, scratch } from '../cli/harness.js';
import { succeed } from '../cli/scoring.js';
import { blankOut, CLIPS, filmClip, writeClip } from '../solver/mcur/stored-clips.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const PAGE = readFileSync(join(ROOT, 'docs/formats.md'), 'utf8');
const DOCUMENTED = [...PAGE.matchAll(/```python\n(.*?)```/gs)].map(([, code]) => code).join('\n');

/** The fixture three times over, shaken by a few pixels, with a box that arrives and stays. */
const FILTERS = "drawbox=20:100:50:40:red:fill:enable='gte(n,90)',crop=302:166:8+4*sin(1.3*n):6+3*cos(2.1*n):exact=1";

function shakenStreet(path) {
  const street = ['-stream_loop', '2', '-i', join(ROOT, 'fixtures/street.mp4')];
  execFileSync(FFMPEG, ['-v', 'error', ...street, '-vf', FILTERS, path]);
}

async function rebuild(flags, draw, write = shakenStreet) {
  const cwd = scratch();
  write(join(cwd, 'clip.y4m'));
  await succeed(cwd, `separate clip.y4m --emit model -o run ${flags}`);
  return compare(cwd, draw);
}

async function compare(cwd, draw) {
  await succeed(cwd, 'render run -o drawn.npy');
  const check = `${DOCUMENTED}
import json
m, drawn = dict(np.load("run/model.npz")), np.load("drawn.npy").astype(int)
print(json.dumps({
    "error": max(int(abs(${draw}(m, t) - drawn[t]).max()) for t in range(0, len(drawn), 3)),
    "windows": len(m.get("windows", [])),
    "plates": len(m.get("plate_starts", [])),
    "arrays": list(m),
}))`;
  const result = JSON.parse(execFileSync(PYTHON, ['-c', check], { cwd, encoding: 'utf8' }));
  const undocumented = result.arrays.filter((name) => !new RegExp(`\`${name.replace(/_\d+$/, '_[pwb]')}\``).test(PAGE));
  expect(undocumented).toEqual([]);
  return result;
}

test.each(['--M dct', '--M dft --gray'])('NumPy rebuilds a model of mcur with %s', async (flags) => {
  const { error, windows, plates, arrays } = await rebuild(`${flags} --absorb 60`, 'background');
  expect(error).toBeLessThanOrEqual(2);
  // Otherwise a part of the format would go untested.
  expect(Math.min(windows, plates)).toBeGreaterThan(1);
  expect(arrays).toContain('pose_0');
});

test.each([
  ['moving tiles', 'tile_C_0', () => filmClip(CLIPS.fan, 'rgb')],
  ['a moving camera', 'plate_2', () => filmClip(CLIPS.travelling)],
  ['cuts and blank frames', 'blanks', () => blankOut(filmClip(CLIPS.cuts, 'rgb'), 20, 30, 0, 0, 200)],
])('NumPy rebuilds a model with %s', async (_, array, film) => {
  const { error, arrays } = await rebuild('--M dct', 'background', (path) => writeClip(path, film()));
  expect(error).toBeLessThanOrEqual(2);
  expect(arrays).toContain(array);
});

test('NumPy rebuilds a stored model of format 1', async () => {
  const cwd = scratch();
  cpSync(join(ROOT, 'test/cli/format-1/mcur'), join(cwd, 'run'), { recursive: true });
  expect((await compare(cwd, 'background')).error).toBeLessThanOrEqual(1);
});

test.each(['dct', 'dft'])('NumPy rebuilds a model of mcur-paper with --M %s', async (map) => {
  const { error } = await rebuild(`--method mcur-paper --M ${map} --shape surj --gray --end 60`, 'paper_background');
  expect(error).toBeLessThanOrEqual(1);
});
