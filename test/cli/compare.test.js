import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { npyHeader } from '../../dist/media/formats/npy.js';
import { jsonLines, listing, range, trueMask } from './harness.js';
import { csvRows, expectRefusal, mcur, project, scores, succeed, writeFolder } from './scoring.js';

const tableOf = (...path) => csvRows(readFileSync(join(...path, 'compare.csv')));

it('gives each method the scores that separate and eval give it', async () => {
  const cwd = await project();
  await writeFolder(join(cwd, 'labels'), range(30), trueMask);
  const truth = '--gt gt.png --gt-masks labels --stretch';
  const { stdout } = await succeed(cwd, `compare clip.y4m --methods sssvd,median --step 2 ${truth} --out table`);
  expect(stdout).toMatch(/^method +M +shape +seconds +AGE .*\nsssvd .*\nmedian .*\n$/);
  const [header, ...rows] = tableOf(cwd, 'table');
  expect(header.join()).toBe('method,M,shape,seconds,age,peps,pceps,psnr,msssim,recall,precision,f,pwc');
  for (const row of rows) {
    await succeed(cwd, `separate clip.y4m --method ${row[0]} --step 2 --emit background.npy,mask.npy -o run`);
    const expected = await scores(cwd, `run ${truth}`);
    for (const name of header.slice(4)) expect(Number(row[header.indexOf(name)])).toBeCloseTo(expected[name], 5);
  }
});

it('runs the twelve maps', async () => {
  const cwd = await project();
  const { stdout } = await succeed(cwd, 'compare clip.y4m --maps --method mcur-paper --gt gt.png --json');
  const maps = ['dct', 'dft', 'dst', 'u3'].flatMap((M) =>
    ['surj', 'inv', 'inj'].map((shape) => `mcur-paper,${M},${shape}`),
  );
  expect(jsonLines(stdout).map(({ method, M, shape }) => `${method},${M},${shape}`)).toEqual(maps);
  expect(tableOf(cwd, 'mcur-out/clip-compare').map((row) => row.slice(0, 3).join())).toEqual([
    'method,M,shape',
    ...maps,
  ]);
});

it('draws the frames that were asked for, in rows', async () => {
  const cwd = await project();
  await succeed(cwd, 'compare clip.y4m --methods median --frames 0,4 -o table');
  const { data, info } = await sharp(join(cwd, 'table/compare.png'))
    .greyscale()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const levelAt = (x, y) => data[y * info.width + x];
  // Tiles are 360 × 270, from (48, 80). The square is at the upper left in frame 0, and at the middle right in frame 4.
  expect([info.width, info.height]).toEqual([796, 648]);
  expect([levelAt(48 + 45, 80 + 56), levelAt(48 + 315, 358 + 135)]).toEqual([235, 235]);
  expect([levelAt(416 + 45, 80 + 56), levelAt(416 + 315, 358 + 135)]).toEqual([235, 235]);
  expect(levelAt(48 + 45, 358 + 56)).toBeLessThan(100);
});

it('keeps the other rows when one method is refused', async () => {
  const cwd = await project();
  writeFileSync(join(cwd, '=M.npy'), Buffer.concat([npyHeader('u1', [2, 2]), Buffer.from([1, 0, 0, 1])]));
  const { status, lines } = await mcur(
    cwd,
    'compare clip.y4m --methods mcur-paper,median --M =M.npy --gt gt.png -o table',
  );
  expect([status, lines]).toEqual([1, [expect.stringMatching(/error: mcur-paper: /)]]);
  const [, failed, done] = tableOf(cwd, 'table');
  expect([failed.join(), done[0], done[4]]).toEqual(["mcur-paper,'=M.npy,inv,,,,,,", 'median', '0']);
  expect(listing(cwd, 'table')).toEqual(['compare.csv', 'compare.png']);
});

it('refuses in one line, and writes no table', async () => {
  const cwd = await project();
  await expectRefusal(cwd, 'compare clip.y4m --methods median,magic -o table', 2, /--methods: .*"magic"/);
  await expectRefusal(cwd, 'compare clip.y4m --maps --method median -o table', 2, /--maps.*mcur, mcur-paper/);
  await expectRefusal(cwd, 'compare clip.y4m --methods median --frames 30 -o table', 2, /--frames: frame 30/);
  await expectRefusal(cwd, 'compare - -o table', 2, /standard input can be read only once/);
  await expectRefusal(cwd, 'compare absent.mp4 -o table', 1, /absent.mp4: no such file/);
  await expectRefusal(cwd, 'compare clip.y4m --methods median,rcur --max-memory 2M -o table', 1, /--max-memory/);
  expect(existsSync(join(cwd, 'table/compare.csv'))).toBe(false);
});
