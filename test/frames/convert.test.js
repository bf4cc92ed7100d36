import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convertPicture } from '../../dist/frames/convert.js';
import { frameBytes } from '../../dist/frames/picture.js';
import { Workspace } from '../../dist/kernels/workspace.js';

const { heap } = new Workspace(1);
const LAYOUTS = ['gray', 'yuv420', 'yuv444', 'rgb'];
const clamp = (value, high = 255) => Math.min(Math.max(value, 0), high);

const pictures = (layout) =>
  fc.tuple(fc.integer({ min: 1, max: 41 }), fc.integer({ min: 1, max: 7 })).chain(([width, height]) => {
    const length = frameBytes({ width, height, layout });
    return fc.uint8Array({ minLength: length, maxLength: length }).map((data) => ({ width, height, layout, data }));
  });
const forAll = (layout, check) => fc.assert(fc.property(pictures(layout), check), { seed: 1, numRuns: 60 });
const worst = (actual, expected) => Math.max(...expected.map((value, index) => Math.abs(value - actual[index])));

describe('convertPicture', () => {
  test('gray is exactly the rounded BT.601 sum, for every colour', () => {
    const data = new Uint8Array(3 * 65536).map((_, index) => (index % 3 === 1 ? index / 3 : index / 3 / 256));
    let wrong = 0;
    for (let red = 0; red < 256; red++) {
      for (let pixel = 0; pixel < 65536; pixel++) data[3 * pixel] = red;
      const gray = convertPicture({ width: 256, height: 256, layout: 'rgb', data }, 'gray', heap).data;
      for (let pixel = 0; pixel < 65536; pixel++) {
        const sum = 299 * red + 587 * data[3 * pixel + 1] + 114 * data[3 * pixel + 2];
        if (gray[pixel] !== Math.floor((sum + 500) / 1000)) wrong++;
      }
    }
    expect(wrong).toBe(0);
  });

  test('RGB becomes the nearest YCbCr, and comes back within a level or two with the same gray', () => {
    forAll('rgb', (picture) => {
      const planes = [[], [], []];
      for (let at = 0; at < picture.data.length; at += 3) {
        const [red, green, blue] = picture.data.subarray(at, at + 3);
        const y = 0.299 * red + 0.587 * green + 0.114 * blue;
        [y, 128 + (blue - y) / 1.772, 128 + (red - y) / 1.402].forEach((value, plane) => planes[plane].push(value));
      }
      const yuv = convertPicture(picture, 'yuv444', heap);
      expect(worst(yuv.data, planes.flat())).toBeLessThan(0.51);
      const back = convertPicture(yuv, 'rgb', heap);
      expect(worst(back.data, [...picture.data])).toBeLessThanOrEqual(2);
      expect(convertPicture(back, 'gray', heap).data).toEqual(convertPicture(picture, 'gray', heap).data);
    });
  });

  test('chroma is halved by block means', () => {
    forAll('yuv444', ({ width, height, ...picture }) => {
      const expected = [...picture.data.subarray(0, width * height)];
      for (const plane of [1, 2]) {
        const at = (x, y) => picture.data[(plane * height + clamp(y, height - 1)) * width + clamp(x, width - 1)];
        for (let y = 0; y < height; y += 2) {
          for (let x = 0; x < width; x += 2) {
            expected.push(Math.round((at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1)) / 4));
          }
        }
      }
      expect([...convertPicture({ width, height, ...picture }, 'yuv420', heap).data]).toEqual(expected);
    });
  });

  test('chroma is doubled bilinearly', () => {
    forAll('yuv420', ({ width, height, ...picture }) => {
      const [columns, rows] = [Math.ceil(width / 2), Math.ceil(height / 2)];
      const expected = [...picture.data.subarray(0, width * height)];
      for (const plane of [0, 1]) {
        const start = width * height + plane * columns * rows;
        const at = (x, y) => picture.data[start + clamp(y >> 1, rows - 1) * columns + clamp(x >> 1, columns - 1)];
        for (let y = 0; y < height; y++) {
          for (let x = 0; x < width; x++) {
            const [farX, farY] = [x % 2 ? x + 1 : x - 1, y % 2 ? y + 1 : y - 1];
            expected.push(Math.round((9 * at(x, y) + 3 * at(farX, y) + 3 * at(x, farY) + at(farX, farY)) / 16));
          }
        }
      }
      expect([...convertPicture({ width, height, ...picture }, 'yuv444', heap).data]).toEqual(expected);
    });
  });

  test.each(LAYOUTS)('gray survives a trip through %s', (layout) => {
    forAll('gray', (picture) => {
      expect(convertPicture(convertPicture(picture, layout, heap), 'gray', heap)).toEqual(picture);
    });
  });

  test.each(LAYOUTS)('nothing is written past the result of %s', (from) => {
    const block = heap.allocateBytes(1024);
    forAll(from, (picture) => {
      for (const layout of LAYOUTS) {
        const { data } = convertPicture(picture, layout, heap, block.fill(77));
        expect(block.subarray(data.length).every((value) => value === 77)).toBe(true);
      }
    });
  });
});
