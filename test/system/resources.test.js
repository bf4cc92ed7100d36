import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writerMemory } from '../../dist/media/output.js';
import {
  BIN,
  FFMPEG,
  jsonLines,
  range,
  ROOT,
  scratch,
  separate,
  start,
  startProgram,
  y4mClip,
} from '../cli/harness.js';

/** The KiB that a process and its descendants hold now, with shared pages counted once. */
function residentKibibytes(pid) {
  try {
    const own = Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1] ?? 0);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return children.reduce((sum, child) => sum + residentKibibytes(child), own);
  } catch {
    return 0;
  }
}

async function peakMebibytes(cwd, flags) {
  const { child, done } = start(cwd, flags);
  let peak = 0;
  const sampler = setInterval(() => (peak = Math.max(peak, residentKibibytes(child.pid) / 1024)), 25);
  expect((await done.finally(() => clearInterval(sampler))).status).toBe(0);
  return peak;
}

test('--max-memory holds for lossless 1080p: too low a limit is refused, and the one that is named is kept', async () => {
  const cwd = scratch();
  const source = ['-f', 'lavfi', '-i', 'testsrc2=s=1920x1080:d=1', '-c:v', 'libx264', '-preset', 'ultrafast'];
  execFileSync(FFMPEG, ['-v', 'error', ...source, 'hd.mp4'], { cwd });
  const flags = ['hd.mp4', '--emit', 'background.mkv,foreground.mkv,mask', '--max-memory'];
  const refused = await separate(cwd, [...flags, '640M']);
  expect(refused.status).toBe(1);
  const [, limit, amount, unit] = /needs about (([\d.]+)([MG]))/.exec(refused.lines[0]);

  const peak = await peakMebibytes(cwd, [...flags, limit]);
  console.log(`peak ${Math.round(peak)} MiB under --max-memory ${limit}`);
  expect(peak).toBeLessThan(amount * (unit === 'G' ? 1024 : 1));

  // The limit leaves the method room that a short clip does not use, so the encoders' own budget is checked too.
  const encoders = peak - (await peakMebibytes(cwd, ['hd.mp4', '--emit', 'mask', '--max-memory', limit]));
  const spec = { format: { width: 1920, height: 1080, layout: 'yuv420' }, fps: 25, kind: 'background' };
  expect(encoders).toBeGreaterThan(100);
  expect(encoders).toBeLessThan((2 * writerMemory('.mkv', spec, 1)) / 2 ** 20);
});

test('slurm.sh takes its share of more paths than a command line holds', async () => {
  const cwd = scratch();
  const paths = range(60_000).map((index) => `a-camera-that-stands-by-the-northern-gate-${index}.y4m`);
  writeFileSync(join(cwd, 'list.txt'), paths.join('\n'));
  writeFileSync(join(cwd, paths[59_999]), y4mClip());
  const task = { SLURM_ARRAY_TASK_ID: '59999', SLURM_ARRAY_TASK_MAX: '59999', SLURM_ARRAY_TASK_COUNT: '60000' };
  const args = [join(ROOT, 'recipes/slurm.sh'), 'list.txt', '--emit', 'plate'];
  const { stdout } = await startProgram('bash', args, { cwd, env: { ...task, MCUR: BIN } }).done;
  expect(jsonLines(stdout)).toMatchObject([{ input: paths[59_999], status: 'done' }]);
});
