import { expect, it } from 'vitest';
import { evaluate, separate, UsageError } from '../../dist/index.js';
import { grayFrame, HEIGHT, PLATE, range, trueMask, WIDTH } from '../cli/harness.js';
import { lifted } from '../cli/scoring.js';

const picture = (data) => ({ width: WIDTH, height: HEIGHT, layout: 'gray', data });

it('scores pictures in memory, and reports each frame and the progress', async () => {
  const [rows, progress] = [[], []];
  const options = { gt: picture(PLATE), onFrame: (row) => rows.push(row), onProgress: (step) => progress.push(step) };
  const result = await evaluate([2, 4, 30].map(lifted).map(picture), options);
  expect(result).toMatchObject({ frames: 3, age: 12, peps: 1 / 3, status: 'done', warnings: [] });
  expect(rows.map(({ frame, age }) => `${frame}: ${age}`)).toEqual(['0: 2', '1: 4', '2: 30']);
  expect(progress.at(-1)).toMatchObject({ framesDone: 3, expectedFrames: 3 });
});

it('scores what separate gives, against truth from a generator', async () => {
  const { background, mask } = await separate(range(15).map(grayFrame).map(picture), { method: 'median' });
  async function* labels() {
    for (const index of range(15)) yield picture(trueMask(index));
  }
  expect(await evaluate(background, { gt: picture(PLATE) })).toMatchObject({ frames: 15, age: 0 });
  expect(await evaluate(mask, { gtMasks: labels() })).toMatchObject({ frames: 15, f: 1 });
});

it('stops endless frames with the reason of its signal', async () => {
  const controller = new AbortController();
  let closed = false;
  function* endless() {
    try {
      for (;;) yield picture(PLATE);
    } finally {
      closed = true;
    }
  }
  const onProgress = ({ framesDone }) => framesDone === 5 && controller.abort(new Error('enough'));
  await expect(evaluate(endless(), { gt: picture(PLATE), signal: controller.signal, onProgress })).rejects.toThrow(
    'enough',
  );
  expect(closed).toBe(true);
});

it('says what was expected and what came', async () => {
  const gt = picture(PLATE);
  await expect(evaluate(gt)).rejects.toThrow(UsageError);
  await expect(evaluate(7, { gt })).rejects.toThrow(/expected a path, a picture or a list of pictures, got 7/);
  await expect(evaluate(gt, { gt, strech: true })).rejects.toThrow(/unknown option strech/);
  await expect(evaluate({ ...gt, width: HEIGHT, height: WIDTH }, { gt })).rejects.toThrow(/64x48, but .* is 48x64/);
  await expect(evaluate(picture(new Uint8Array(5)), { gt })).rejects.toThrow(/3072 bytes, got 5/);
});
