import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Workspace } from '../../dist/kernels/workspace.js';
import { scoreBackground } from '../../dist/metrics/background.js';
import { grayLevels, stretch } from '../../dist/metrics/gray.js';
import { countMask, scoreMasks } from '../../dist/metrics/masks.js';

const { heap } = new Workspace(1);
const reference = JSON.parse(readFileSync(new URL('reference.json', import.meta.url), 'utf8'));

function draw(width, height, level) {
  const data = Uint8Array.from({ length: width * height }, (_, at) => level(at % width, Math.floor(at / width)));
  return { width, height, data };
}

function patternPair(width, height) {
  const truth = (x, y) => ((Math.floor((x * x) / 7) + 3 * y + ((x * y) % 23)) % 200) + 20;
  const patch = (x, y) => (x < Math.floor(width / 3) && y < Math.floor(height / 2) ? 45 : 0);
  const estimate = (x, y) => Math.min(255, truth(x, y) + ((31 * x + 17 * y + x * y) % 13) - 6 + patch(x, y));
  return [draw(width, height, estimate), draw(width, height, truth)];
}

const framePairs = (first, second = first) =>
  fc.tuple(fc.integer({ min: 1, max: 37 }), fc.integer({ min: 1, max: 9 })).chain(([width, height]) => {
    const frame = (level) =>
      fc
        .array(level, { minLength: width * height, maxLength: width * height })
        .map((levels) => ({ width, height, data: Uint8Array.from(levels) }));
    return fc.tuple(frame(first), frame(second));
  });

describe('background scores', () => {
  it.each(reference)('match NumPy at $width × $height', ({ width, height, scores }) => {
    const actual = scoreBackground(heap, ...patternPair(width, height));
    for (const [name, value] of Object.entries(scores)) expect(actual[name], name).toBeCloseTo(value, 5);
  });

  it('match the plain formulas at any size, down to one pixel', () => {
    const property = fc.property(framePairs(fc.nat(255)), ([estimate, truth]) => {
      const { width, height } = truth;
      const errors = Array.from(truth.data, (level, at) => Math.abs(level - estimate.data[at]));
      const mean = (term) => errors.reduce((sum, error, at) => sum + term(error, at), 0) / errors.length;
      const wrong = (x, y) => x < 0 || y < 0 || x >= width || y >= height || errors[y * width + x] > 20;
      const cross = (x, y) => wrong(x, y) && wrong(x - 1, y) && wrong(x + 1, y) && wrong(x, y - 1) && wrong(x, y + 1);
      const squared = mean((error) => error ** 2);
      const scores = scoreBackground(heap, estimate, truth);
      expect(scores.age).toBe(mean((error) => error));
      expect(scores.peps).toBe(mean((error) => error > 20));
      expect(scores.pceps).toBe(mean((_, at) => cross(at % width, Math.floor(at / width))));
      expect(scores.psnr).toBeCloseTo(squared ? 10 * Math.log10(255 ** 2 / squared) : 99, 9);
      expect(scores.msssim).toBeGreaterThanOrEqual(0);
      expect(scores.msssim).toBeLessThanOrEqual(1);
    });
    fc.assert(property, { seed: 1 });
  });

  it('are perfect for equal frames', () => {
    const [frame] = patternPair(191, 180);
    expect(scoreBackground(heap, frame, frame)).toEqual({ age: 0, peps: 0, pceps: 0, psnr: 99, msssim: 1 });
  });

  it('do not overflow on the widest frame with the largest error', () => {
    const [black, white] = [0, 255].map((level) => draw(8192, 20, () => level));
    expect(scoreBackground(heap, black, white)).toMatchObject({ age: 255, peps: 1, pceps: 1, psnr: 0 });
  });

  it('give a negative an MS-SSIM of 0', () => {
    const [, frame] = patternPair(200, 180);
    expect(scoreBackground(heap, { ...frame, data: frame.data.map((level) => 255 - level) }, frame).msssim).toBe(0);
  });

  it('name both sizes when they differ', () => {
    expect(() => scoreBackground(heap, patternPair(4, 3)[0], patternPair(3, 4)[0])).toThrow(/4 × 3.*3 × 4/);
  });
});

describe('gray levels', () => {
  const data = Uint8Array.of(255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0);
  const colours = { width: 5, height: 1, layout: 'rgb', data };

  it('are BT.601 luma, in full or studio range', () => {
    expect([...grayLevels(heap, colours).data]).toEqual([76, 150, 29, 255, 0]);
    expect([...grayLevels(heap, colours, 'studio').data]).toEqual([81, 145, 41, 235, 16]);
  });

  it('come from the first plane of a planar picture', () => {
    const picture = { width: 2, height: 1, layout: 'yuv420', data: Uint8Array.of(0, 128, 7, 9) };
    expect([...grayLevels(heap, picture).data]).toEqual([0, 128]);
    expect([...grayLevels(heap, picture, 'studio').data]).toEqual([16, 126]);
  });

  it('stretch to 0..255, unless the frame is flat', () => {
    expect([...stretch({ width: 3, height: 1, data: Uint8Array.of(50, 60, 100) }).data]).toEqual([0, 51, 255]);
    expect([...stretch({ width: 2, height: 1, data: Uint8Array.of(9, 9) }).data]).toEqual([9, 9]);
  });
});

describe('mask scores', () => {
  it('count as CDnet does', () => {
    const pairs = framePairs(fc.constantFrom(0, 127, 128, 255), fc.constantFrom(0, 50, 85, 170, 255));
    const property = fc.property(pairs, ([mask, labels]) => {
      const count = (found, wanted) =>
        labels.data.filter((label, at) => mask.data[at] >= 128 === found && wanted.includes(label)).length;
      expect(countMask(heap, mask, labels)).toEqual({
        truePositives: count(true, [255]),
        falsePositives: count(true, [0, 50]),
        falseNegatives: count(false, [255]),
        trueNegatives: count(false, [0, 50]),
      });
    });
    fc.assert(property, { seed: 2 });
  });

  it('follow from the counts', () => {
    const counts = { truePositives: 6, falsePositives: 2, falseNegatives: 4, trueNegatives: 88 };
    expect(scoreMasks(counts)).toEqual({ recall: 0.6, precision: 0.75, f: 2 / 3, pwc: 6 });
  });

  it('stay numbers when there is nothing to find, or nothing found', () => {
    const empty = { truePositives: 0, falsePositives: 0, falseNegatives: 0, trueNegatives: 9 };
    expect(scoreMasks(empty)).toEqual({ recall: 1, precision: 1, f: 1, pwc: 0 });
    expect(scoreMasks({ ...empty, falseNegatives: 1 })).toEqual({ recall: 0, precision: 0, f: 0, pwc: 10 });
  });
});
