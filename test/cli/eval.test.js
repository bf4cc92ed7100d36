import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { grayFrame, listing, PIXELS, range, SQUARE, trueMask } from './harness.js';
import {
  csvRows,
  expectRefusal,
  lifted,
  mcur,
  project,
  scores,
  succeed,
  writeFolder,
  writePng,
  y4mOf,
} from './scoring.js';

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

describe('eval of a run', () => {
  it('names the newest run, and writes eval.csv there', async () => {
    const cwd = await project();
    await writePng(join(cwd, 'bright.png'), lifted(3));
    await succeed(cwd, 'separate clip.y4m --method median --emit background.npy -o mcur-out/b');
    await succeed(cwd, 'separate clip.y4m --method median --emit background.npy -o mcur-out/deep/a');
    const { stdout, lines } = await succeed(cwd, 'eval --gt bright.png');
    expect(lines).toEqual([expect.stringContaining(join('mcur-out', 'deep', 'a'))]);
    expect(stdout).toMatch(/30 frames\nAGE +3\.000/);
    const [header, ...rows] = csvRows(readFileSync(join(cwd, 'mcur-out/deep/a/eval.csv')));
    expect(header).toEqual(['frame', 'age', 'peps', 'pceps', 'psnr', 'msssim']);
    expect(rows.map((row) => row.slice(0, 5))).toEqual(
      range(30).map((frame) => [`${frame}`, '3', '0', '0', '38.588379']),
    );
  });

  it('scores the model, then the best background file, with a warning if that is lossy', async () => {
    const cwd = await project();
    const flags = '--method mcur-paper --gt gt.png --emit model,background.mp4,background.npy -o run --json';
    const record = JSON.parse((await succeed(cwd, `separate clip.y4m ${flags}`)).stdout);
    expect(await scores(cwd, 'run --gt gt.png')).toEqual({ frames: 30, ...record.scores });
    rmSync(join(cwd, 'run/model.npz'));
    expect(await scores(cwd, 'run --gt gt.png')).toEqual({ frames: 30, ...record.scores });
    rmSync(join(cwd, 'run/background.npy'));
    expect((await succeed(cwd, 'eval run --gt gt.png')).lines).toEqual([
      expect.stringMatching(/background.mp4 is lossy/),
    ]);
  });

  it('keeps source numbers through --start and --step, in the run and in its files', async () => {
    const cwd = await project();
    writeFileSync(join(cwd, 'truth.y4m'), y4mOf(range(30).map(lifted)));
    await writeFolder(join(cwd, 'labels'), range(30), trueMask, { palette: true });
    await succeed(cwd, 'separate clip.y4m --method median --start 3 --step 2 --emit background.mkv,mask -o run');
    const perfect = { recall: 1, precision: 1, f: 1, pwc: 0 };
    const expected = { frames: 14, maskFrames: 14, age: mean(range(14, 3, 2)), ...perfect };
    expect(await scores(cwd, 'run --gt truth.y4m --gt-masks labels')).toMatchObject(expected);
    expect(await scores(cwd, 'run/mask.mkv --gt-masks labels')).toEqual({ frames: 14, ...perfect });
  });

  it('scales truth as the run was scaled, and takes the padding off an .mp4', async () => {
    const cwd = await project();
    await writeFolder(join(cwd, 'labels'), range(30), trueMask);
    await succeed(cwd, 'separate clip.y4m --method median --scale 0.5 --emit background.npy,mask -o half');
    expect(await scores(cwd, 'half --gt gt.png')).toMatchObject({ age: 0 });
    expect(await scores(cwd, 'half --gt-masks labels')).toMatchObject({ recall: 1 });
    await succeed(cwd, 'separate clip.y4m --method median --scale 33x25 --emit background.mp4 -o odd');
    expect((await scores(cwd, 'odd --gt gt.png')).age).toBeLessThan(2);
  });

  it('refuses in one line, and leaves the earlier eval.csv', async () => {
    const cwd = await project();
    await expectRefusal(cwd, 'eval --gt gt.png', 1, /no finished run under mcur-out/);
    await succeed(cwd, 'separate clip.y4m --method median --emit background.npy -o run');
    await succeed(cwd, 'eval run --gt gt.png');
    const before = readFileSync(join(cwd, 'run/eval.csv'));
    await writePng(join(cwd, 'small.png'), Buffer.alloc(20 * 10), { width: 20, height: 10 });
    writeFileSync(join(cwd, 'short.y4m'), y4mOf(range(9).map(lifted)));
    await expectRefusal(cwd, 'eval run --gt small.png', 1, /small.png is 20x10, but .* is 64x48/);
    await expectRefusal(cwd, 'eval run --gt short.y4m', 1, /no truth for frame 9 .*short.y4m ends at frame 8/);
    await expectRefusal(cwd, 'eval run --gt absent.png', 1, /absent.png: no such file/);
    await expectRefusal(cwd, 'eval run --gt-masks gt.png', 1, /run has no masks/);
    await succeed(cwd, 'separate clip.y4m --method median --emit plate');
    await expectRefusal(cwd, 'eval mcur-out --gt gt.png', 1, /holds runs.*such as mcur-out\/clip/);
    await expectRefusal(cwd, 'eval run', 2, /--gt .*--gt-masks/);
    await expectRefusal(cwd, 'eval run --gt gt.png --luma tv', 2, /--luma: expected one of full, studio/);
    await expectRefusal(cwd, 'eval run --gt gt.png --csv - --json', 2, /both write to standard output/);
    await expectRefusal(cwd, 'eval run --gt gt.png --csv gt.png', 2, /would overwrite gt.png/);
    expect(readFileSync(join(cwd, 'run/eval.csv'))).toEqual(before);
    expect(listing(cwd, 'run')).toEqual(['background.npy', 'eval.csv', 'run.json']);
  });
});

describe('eval of backgrounds from elsewhere', () => {
  it('takes a pipe, and prints rows', async () => {
    const cwd = await project();
    const { stdout } = await succeed(cwd, 'eval - --gt gt.png --csv -', { input: y4mOf([0, 21].map(lifted)) });
    expect(stdout).toMatch(/^frame,age,peps,pceps,psnr,msssim\n0,0,0,0,99,1\n1,21,1,1,21.686418,0.9\d+\n$/);
    expect(existsSync(join(cwd, 'eval.csv'))).toBe(false);
  });

  it('scores one image against every frame of the truth', async () => {
    const cwd = await project();
    await writeFolder(join(cwd, 'truth'), range(3, 5), lifted);
    expect(await scores(cwd, 'gt.png --gt truth')).toMatchObject({ frames: 3, age: 6 });
  });

  it('pairs a video with files that count from 1, and says so', async () => {
    const cwd = await project();
    await writeFolder(join(cwd, 'files'), range(30, 1), (number) => grayFrame(number - 1));
    for (const pair of ['clip.y4m --gt files', 'files --gt clip.y4m']) {
      const { stdout, lines } = await succeed(cwd, `eval ${pair} --json`);
      expect(JSON.parse(stdout)).toMatchObject({ frames: 30, age: 0 });
      expect(lines).toEqual([expect.stringMatching(/first frames are paired/)]);
    }
  });

  it('warns of an estimate that ends early, and exits 3 if it is damaged', async () => {
    const cwd = await project();
    const short = y4mOf(range(5).map(grayFrame));
    writeFileSync(join(cwd, 'short.y4m'), short);
    writeFileSync(join(cwd, 'cut.y4m'), short.subarray(0, -100));
    expect((await succeed(cwd, 'eval short.y4m --gt clip.y4m')).lines).toEqual([expect.stringMatching(/from 5 on/)]);
    const damaged = await mcur(cwd, 'eval cut.y4m --gt gt.png --json');
    expect(damaged).toMatchObject({ status: 3, lines: [expect.stringMatching(/cut.y4m is damaged.*4 frames/)] });
  });

  it('stretches the estimate alone, and takes studio luma of both', async () => {
    const cwd = await project();
    await writePng(join(cwd, 'ramp.png'), Buffer.from([100, 110, 150]), { width: 3, height: 1 });
    await writePng(join(cwd, 'wide.png'), Buffer.from([0, 51, 252]), { width: 3, height: 1 });
    expect(await scores(cwd, 'ramp.png --gt wide.png --stretch')).toMatchObject({ age: 1 });
    await writePng(join(cwd, 'red.png'), Buffer.from([255, 0, 0]), { width: 1, height: 1 });
    await writePng(join(cwd, 'green.png'), Buffer.from([0, 255, 0]), { width: 1, height: 1 });
    expect(await scores(cwd, 'red.png --gt green.png')).toMatchObject({ age: 150 - 76 });
    expect(await scores(cwd, 'red.png --gt green.png --luma studio')).toMatchObject({ age: 145 - 81 });
  });
});

describe('eval of masks', () => {
  /** Frames 1 to 4 have a true square. The estimate has it in frames 2 and 4, and all is set in frame 1. */
  async function sequence() {
    const cwd = await project();
    const labels = (number) => trueMask(number).fill(50, 0, 10).fill(85, 10, 20).fill(170, 20, 30);
    await writeFolder(join(cwd, 'groundtruth'), range(4, 1), labels, { palette: true });
    const found = (number) =>
      number % 2 ? Buffer.alloc(PIXELS, number === 1 ? 255 : 0) : trueMask(number).fill(255, 0, 30);
    await writeFolder(join(cwd, 'masks'), range(4, 1), found);
    return cwd;
  }
  const area = SQUARE ** 2;
  const framesTwoToFour = {
    frames: 3,
    recall: 2 / 3,
    precision: (2 * area) / (2 * area + 20),
    f: (4 * area) / (5 * area + 20),
    pwc: (100 * (area + 20)) / (3 * (PIXELS - 20)),
  };

  it.each([
    ['plain', Buffer.from('2 4')],
    ['past the last frame', Buffer.from('2 90\n')],
    ['with a byte-order mark and CRLF', Buffer.from('\ufeff2\t4\r\n')],
    ['in UTF-16', Buffer.from('\ufeff2 4\r\n', 'utf16le')],
    ['in big-endian UTF-16 with no mark', Buffer.from('2, 4', 'utf16le').swap16()],
  ])('sums counts within a temporalROI.txt that is %s', async (_, text) => {
    const cwd = await sequence();
    writeFileSync(join(cwd, 'temporalROI.txt'), text);
    const { stdout, lines } = await succeed(cwd, 'eval masks --gt-masks groundtruth/ --json');
    expect([JSON.parse(stdout), lines]).toEqual([framesTwoToFour, []]);
  });

  it('scores only the frames that have labels', async () => {
    const cwd = await sequence();
    rmSync(join(cwd, 'groundtruth/f000001.png'));
    const { stdout, lines } = await succeed(cwd, 'eval masks --gt-masks groundtruth --json --csv rows.csv');
    expect([JSON.parse(stdout), lines]).toEqual([framesTwoToFour, [expect.stringMatching(/no labels for 1 of/)]]);
    expect(csvRows(readFileSync(join(cwd, 'rows.csv'))).map((row) => row.slice(0, 2).join())).toEqual([
      'frame,recall',
      '2,1',
      '3,0',
      '4,1',
    ]);
    expect(await scores(cwd, 'masks/f000004.png --gt-masks groundtruth')).toMatchObject({ frames: 1, recall: 1 });
  });

  it('refuses a range that is unreadable or misses every frame', async () => {
    const cwd = await sequence();
    writeFileSync(join(cwd, 'temporalROI.txt'), '4 2');
    await expectRefusal(cwd, 'eval masks --gt-masks groundtruth', 1, /temporalROI.txt: expected .* got "4 2"/);
    writeFileSync(join(cwd, 'temporalROI.txt'), '470 1700');
    await expectRefusal(
      cwd,
      'eval masks --gt-masks groundtruth',
      1,
      /labels nothing of masks within frames 470 to 1700/,
    );
    await expectRefusal(cwd, 'eval masks --gt-masks groundtruth --gt gt.png', 2, /not both/);
  });
});
