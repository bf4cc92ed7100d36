import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { npyHeader, readMatrix } from '../../dist/media/formats/npy.js';
import { colourFrames, inLayout, joined, npyBytes, range, read, scratch } from './helpers.js';

const file = scratch();
const frames = colourFrames(5, 7, 6);
const grays = frames.map((picture) => inLayout(picture, 'gray'));
const TYPES = {
  u1: Uint8Array,
  u2: Uint16Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  f4: Float32Array,
  f8: Float64Array,
  b1: Uint8Array,
};

/** Saves `values`, which are in C order. */
function save(description, shape, values, fortranOrder = false) {
  const Type = TYPES[description.slice(1)];
  const placeInC = (place) =>
    shape.reduce(([sum, rest], length) => [sum * length + (rest % length), Math.floor(rest / length)], [0, place])[0];
  const ordered = range(values.length).map((place) => values[fortranOrder ? placeInC(place) : place]);
  const data = Buffer.from(Type.from(ordered, Type === BigInt64Array ? BigInt : Number).buffer);
  if (description[0] === '>') data[`swap${8 * Type.BYTES_PER_ELEMENT}`]();
  writeFileSync(file('array.npy'), npyBytes(description, shape, data, fortranOrder));
  return file('array.npy');
}

describe('arrays as video', () => {
  test.each([
    ['|u1', 255],
    ['<u2', 65535],
    ['>u2', 65535],
    ['<i2', 255],
    ['>i4', 255],
    ['<i8', 255],
    ['<f4', 1],
    ['<f4', 255],
    ['>f8', 1],
    ['<f8', 255],
  ])('%s up to %d, gray and RGB, in both orders', async (description, white) => {
    for (const [pictures, shape] of [
      [grays, [5, 6, 7]],
      [frames, [5, 6, 7, 3]],
    ]) {
      const values = [...joined(pictures)].map((value) => (value * white) / 255);
      for (const fortranOrder of [false, true]) {
        expect((await read(save(description, shape, values, fortranOrder))).pictures).toEqual(pictures);
      }
    }
  });

  test('booleans, half floats, alpha and a single frame', async () => {
    const bytesOf = async (path) => [...joined((await read(path)).pictures)];
    expect(await bytesOf(save('|b1', [1, 1, 2], [0, 1]))).toEqual([0, 255]);
    expect(await bytesOf(save('|u1', [1, 1, 2, 4], range(8)))).toEqual([0, 1, 2, 4, 5, 6]);
    writeFileSync(file('half.npy'), npyBytes('<f2', [1, 3], Buffer.from(Uint16Array.of(0, 0x3400, 0x3c00).buffer)));
    expect(await bytesOf(file('half.npy'))).toEqual([0, 64, 255]);
  });

  test('floats in 0..255 are not taken for 0..1 when the first frame is black', async () => {
    expect([...joined((await read(save('<f4', [2, 1, 1], [0.9, 200]))).pictures)]).toEqual([1, 200]);
  });

  test.each([
    [[0, 1, -0.05, 1.05, 0.2], false],
    [[0, -1, 0, 1, 0.2], true],
    [[0, 1, 0, 0.2, -1], true],
    [[0, 255, 0, 51, 350], true],
  ])('the floats %j get a range that holds them all, with a notice: %s', async (values, isWidened) => {
    writeFileSync(file('range.npy'), npyBytes('<f4', [1, 1, 5], Buffer.from(Float32Array.from(values).buffer)));
    const { input, warnings } = await read(file('range.npy'));
    expect(warnings).toEqual(isWidened ? [expect.stringMatching(/range\.npy .* is scaled to 0\.\.255/)] : []);
    expect(values.every((value) => value >= input.levels.low && value <= input.levels.high)).toBe(isWidened);
  });

  test('a cut array gives its whole frames', async () => {
    const { pictures, damage } = await read(save('|u1', [9, 6, 7], joined(grays).subarray(0, 200)));
    expect([pictures, damage]).toEqual([grays.slice(0, 4), expect.stringContaining('4 frames could be read')]);
  });

  test.each([
    ['<f4', [1, 1, 1], Buffer.from(Float32Array.of(NaN).buffer), /frame 0 has NaN/],
    ['|u1', [2, 2, 2, 2], Buffer.alloc(16), /got the shape \(2, 2, 2, 2\)/],
    ['|u1', [0, 2, 2], Buffer.alloc(0), /no whole frame/],
    ['|u1', [1, 9000, 9000], Buffer.alloc(0), /8192/],
    ['<f8', [1e9, 8000, 8000], Buffer.alloc(0), /impossibly large/],
    ['<f8', [1, 8000, 8000], Buffer.alloc(9), /ends before its first frame/],
    ['|O', [1, 1, 1], Buffer.alloc(8), /expected an array of numbers, got the type O/],
    ['<c8', [1, 1, 1], Buffer.alloc(8), /complex/],
  ])('%s of shape %j is refused', async (description, shape, data, cause) => {
    writeFileSync(file('bad.npy'), npyBytes(description, shape, data));
    await expect(read(file('bad.npy'))).rejects.toThrow(cause);
  });
});

describe('matrices and headers', () => {
  test('a real matrix in Fortran order comes row by row', () => {
    expect(readMatrix(save('<i4', [2, 3], range(6), true))).toEqual({
      rows: 2,
      columns: 3,
      real: Float64Array.from(range(6)),
    });
  });

  test('a complex matrix is split into its parts', () => {
    writeFileSync(file('complex.npy'), npyBytes('<c16', [1, 2], Buffer.from(Float64Array.of(1, 2, 3, 4).buffer)));
    expect(readMatrix(file('complex.npy'))).toMatchObject({
      real: Float64Array.of(1, 3),
      imaginary: Float64Array.of(2, 4),
    });
  });

  test('what is no finite matrix is refused', () => {
    expect(() => readMatrix(save('<f8', [1, 1, 1], [1]))).toThrow(/array\.npy: expected a matrix/);
    expect(() => readMatrix(save('<f8', [1, 2], [1, Infinity]))).toThrow(/Infinity in row 0, column 1/);
    expect(() => readMatrix(save('<f8', [99, 99], [1]))).toThrow(/cut short/);
  });

  test('headers are written as NumPy writes them', () => {
    expect(npyHeader('u1', [90, 240, 320])).toEqual(npyBytes('|u1', [90, 240, 320], Buffer.alloc(0)));
    expect(npyHeader('f8', [3]).toString()).toContain("'<f8', 'fortran_order': False, 'shape': (3,), }");
  });
});
