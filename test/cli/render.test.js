import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { decode, listing, PIXELS, range, ROOT, scratch } from './harness.js';
import { expectRefusal, project, succeed } from './scoring.js';

const STREET = join(ROOT, 'fixtures/street.mp4');

it.each(['mcur', 'mcur-paper'])('draws the very background that %s wrote', async (method) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'street.mp4'), readFileSync(STREET));
  for (const extension of ['npy', 'y4m']) {
    const flags = `--method ${method} --scale 0.3 --step 3 --emit model,background.${extension}`;
    await succeed(cwd, `separate street.mp4 ${flags} -o run`);
    await succeed(cwd, `render run/model.npz -o drawn.${extension}`);
    const drawn = readFileSync(join(cwd, `drawn.${extension}`));
    expect(drawn.equals(readFileSync(join(cwd, `run/background.${extension}`)))).toBe(true);
  }
  expect((await succeed(cwd, 'render run -o -')).bytes.equals(readFileSync(join(cwd, 'drawn.y4m')))).toBe(true);
});

it('writes video, or a folder of frames under their source numbers', async () => {
  const cwd = await project();
  await succeed(cwd, 'separate clip.y4m --method mcur-paper --start 10 --step 2 --emit model -o run');
  expect((await succeed(cwd, 'render run -o new/drawn.MP4')).stdout).toBe('new/drawn.MP4: 10 frames of 64x48\n');
  expect(decode(join(cwd, 'new/drawn.MP4'))).toHaveLength(10 * PIXELS);
  await succeed(cwd, 'render run -o frames.png');
  await succeed(cwd, 'render run -o frames.png');
  expect(listing(cwd, 'frames')).toEqual(range(10, 10, 2).map((number) => `0000${number}.png`));
  writeFileSync(join(cwd, 'frames/notes.txt'), 'mine');
  await expectRefusal(cwd, 'render run -o frames.png', 1, /notes.txt is no rendered frame/);
});

it('refuses in one line, and leaves what was there', async () => {
  const cwd = await project();
  await succeed(cwd, 'separate clip.y4m --method mcur-paper --emit model -o run');
  const model = readFileSync(join(cwd, 'run/model.npz'));
  writeFileSync(join(cwd, 'cut.npz'), model.subarray(0, model.length >> 1));
  model[500] ^= 1;
  writeFileSync(join(cwd, 'run/model.npz'), model);
  writeFileSync(join(cwd, 'out.y4m'), 'earlier');
  const before = listing(cwd);
  await expectRefusal(cwd, 'render cut.npz -o out.y4m', 1, /cut.npz is damaged/);
  await expectRefusal(cwd, 'render run -o out.y4m', 1, /model.npz is damaged.*checksum/);
  await expectRefusal(cwd, 'eval run --gt gt.png', 1, /model.npz is damaged.*checksum/);
  await expectRefusal(cwd, 'render absent.npz -o out.y4m', 1, /absent.npz: no such file/);
  await expectRefusal(cwd, 'render run -o out.avi', 2, /--out: expected a name that ends with .mp4/);
  await expectRefusal(cwd, 'render run', 2, /--out/);
  expect([listing(cwd), readFileSync(join(cwd, 'out.y4m'), 'utf8')]).toEqual([before, 'earlier']);
});
