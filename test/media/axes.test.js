import { writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { matHeader } from '../../dist/media/formats/mat.js';
import { joined, npyBytes, range, read, scratch } from './helpers.js';

const file = scratch();
const LENGTHS = { t: 12, h: 20, w: 28, c: 3 };
const level = ({ t, h, w, c = 0 }) => Math.round(110 + 50 * Math.sin(h / 2) + 40 * Math.cos(w / 3) + (t % 3) + 9 * c);

/** The clip's items, with the last of `axes` varying fastest. */
function items(axes, place = {}) {
  if (!axes) return [level(place)];
  return range(LENGTHS[axes[0]]).flatMap((index) => items(axes.slice(1), { ...place, [axes[0]]: index }));
}

const reversed = (axes) => [...axes].reverse().join('');
const shapeOf = (axes) => [...axes].map((axis) => LENGTHS[axis]);
const clip = (axes) => Buffer.from(items(axes.includes('c') ? 'thwc' : 'thw'));

function save(name, bytes) {
  writeFileSync(file(name), bytes);
  return file(name);
}

const saveNpy = (axes, isFortran = false, shape = shapeOf(axes)) =>
  save('array.npy', npyBytes('|u1', shape, Buffer.from(items(isFortran ? reversed(axes) : axes)), isFortran));

/** A variable as it follows the file's header. */
const variable = (name, axes, shape = shapeOf(axes)) =>
  Buffer.concat([matHeader(name, 'u1', shape).subarray(128), Buffer.from(items(reversed(axes)))]);

function compressed(bytes) {
  const packed = deflateSync(bytes);
  return Buffer.concat([Buffer.from(Uint32Array.of(15, packed.length).buffer), packed]);
}

const matBytes = (...variables) => Buffer.concat([matHeader('x', 'u1', [1]).subarray(0, 128), ...variables]);
const saveMat = (...variables) => save('array.mat', matBytes(...variables));

async function expectClip(path, selection, axes = 'thw') {
  const { pictures, warnings } = await read(path, selection);
  expect([pictures[0].width, joined(pictures).equals(clip(axes)), warnings]).toEqual([LENGTHS.w, true, []]);
}

describe('axes', () => {
  test.each(['thw', 'hwt', 'htw', 'thwc', 'hwct', 'tchw', 'wtch'])('%s, in either order of storage', async (axes) => {
    for (const isFortran of [false, true]) await expectClip(saveNpy(axes, isFortran), { axes }, axes);
  });

  test('a matrix is folded as its own language would, by columns or by rows', async () => {
    const [frameSize, pixels] = [{ width: 28, height: 20 }, 28 * 20];
    await expectClip(saveNpy('hwt', false, [pixels, 12]), { frameSize });
    await expectClip(saveNpy('thwc', false, [12, 3 * pixels]), { frameSize }, 'thwc');
    await expectClip(saveMat(variable('M', 'hwt', [pixels, 12])), { frameSize });
    const flattenedAsInMatlab = saveNpy('wht', false, [pixels, 12]);
    await expectClip(flattenedAsInMatlab, { frameSize, axes: 'wht' });
    expect((await read(flattenedAsInMatlab, { frameSize })).warnings).toEqual([expect.stringContaining('--axes wht')]);
    await expect(read(flattenedAsInMatlab, { frameSize: { width: 5, height: 5 } })).rejects.toThrow(/with 25 rows/);
  });

  test('an order that looks wrong is told, with its flag', async () => {
    const warningsOf = async (path) => (await read(path)).warnings;
    await expectClip(saveNpy('thw'), {});
    expect(await warningsOf(saveNpy('hwt'))).toEqual([expect.stringContaining('add --axes hwt')]);
    expect(await warningsOf(saveMat(variable('X', 'thw')))).toEqual([expect.stringContaining('add --axes thw')]);
    expect(await warningsOf(saveNpy('hwt', false, [560, 12]))).toEqual([expect.stringContaining('--frame-size')]);
    await expect(read(saveNpy('hwct'))).rejects.toThrow(/\(20, 28, 3, 12\); --axes/);
  });

  test("truth is read in whichever way gives it its input's size", async () => {
    await expectClip(saveNpy('hwt'), { companionOf: { sourceSize: { width: 28, height: 20 } } });
  });
});

describe('MAT-files', () => {
  test('plain or compressed, beside smaller variables', async () => {
    const rate = Buffer.concat([matHeader('fps', 'u1', [1, 1]).subarray(128), Buffer.alloc(8, 25)]);
    await expectClip(saveMat(rate, variable('X', 'hwt')), {});
    await expectClip(saveMat(compressed(rate), compressed(variable('X', 'hwct'))), {}, 'hwct');
  });

  test('one of several must be named', async () => {
    const path = saveMat(variable('A', 'thw'), compressed(variable('B', 'hwt')));
    await expect(read(path)).rejects.toThrow(/A \(12x20x28 uint8\), B \(20x28x12 uint8\); choose one with --variable/);
    await expect(read(path, { variable: 'C' })).rejects.toThrow(/--variable is C, but it holds A/);
    await expectClip(path, { variable: 'B' });
  });

  test('doubles that MATLAB has stored as bytes are doubles', async () => {
    const bytes = Buffer.concat([matHeader('X', 'u1', [2, 2, 2]), Buffer.of(0, 1, 1, 0, 1, 1, 0, 0)]);
    bytes[144] = 6;
    expect([...joined((await read(save('whole.mat', bytes))).pictures)]).toEqual([0, 255, 255, 0, 255, 0, 255, 0]);
  });

  test('a cut file gives its whole frames, and no cut or changed byte gives more than one line', async () => {
    const plain = matBytes(variable('X', 'hwt'));
    expect((await read(save('cut.mat', plain.subarray(0, -700)))).damage).toContain('10 frames could be read');
    for (const whole of [plain, matBytes(compressed(variable('X', 'hwt')))]) {
      for (const at of range(90, 120)) {
        const changed = Buffer.from(whole).fill(whole[at] ^ 0x9b, at, at + 1);
        for (const bytes of [whole.subarray(0, at), changed]) {
          await read(save('bad.mat', bytes)).catch((error) =>
            expect(error.message).toMatch(/^cannot read .*bad\.mat: .+$/),
          );
        }
      }
    }
  });

  test("Octave's text is refused with the remedy", async () => {
    await expect(read(save('text.mat', '# Created by Octave\n'))).rejects.toThrow(/save it with -v7/);
  });
});
