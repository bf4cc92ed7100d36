import { mkdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { listImages, readImage } from '../../dist/media/input.js';
import {
  colourFrames,
  COUNT,
  createContext,
  decode,
  distance,
  encode,
  HEIGHT,
  inLayout,
  joined,
  meanError,
  range,
  read,
  scratch,
  tiffBytes,
  WIDTH,
} from './helpers.js';

const file = scratch();
const frames = colourFrames();
const grays = frames.map((picture) => inLayout(picture, 'gray'));
const image = ({ width, height, data }) =>
  sharp(data, { raw: { width, height, channels: data.length / width / height } });

function folderOf(name, pattern, options = '', pictures = frames) {
  mkdirSync(file(name));
  if (pattern) encode(file(name, pattern), options, pictures);
  return file(name);
}

describe('folders', () => {
  test.each([
    [
      ['a10.png', 'a9.PNG', 'A11.jpg', '._a1.png', 'Thumbs.db', 'a8.txt'],
      { 'a9.PNG': 9, 'a10.png': 10, 'A11.jpg': 11 },
    ],
    [['cam2_07_v1.png', 'cam2_10_v1.png', 'ROI.bmp'], { 'cam2_07_v1.png': 7, 'cam2_10_v1.png': 10 }],
    [['b1.png', 'a2.png', 'a1.png'], { 'a1.png': 0, 'a2.png': 1, 'b1.png': 2 }],
    [['two.png', 'one.png'], { 'one.png': 0, 'two.png': 1 }],
  ])('%j is listed in natural order, with numbers', (names, expected) => {
    const folder = folderOf(names[0]);
    for (const name of names) writeFileSync(join(folder, name), '');
    mkdirSync(join(folder, 'inner5.png'));
    expect(listImages(folder).map(({ path, number }) => [basename(path), number])).toEqual(Object.entries(expected));
  });

  const photoName = (number) => `IMG_${String(number).padStart(4, '0')}.JPG`;

  test.each([
    [[9998, 9999, 1, 2], false, [9998, 9999, 10_001, 10_002]],
    [[9970, 9990, 0, 5], false, [9970, 9990, 10_000, 10_005]],
    [[1, 2, 5000, 5001], false, [1, 2, 5000, 5001]],
    [[5000, 5001, 1, 2], true, [5000, 5001, 10_001, 10_002]],
    [[1, 2, 9998, 9999], true, [1, 2, 9998, 9999]],
  ])('photos taken as %j, with times: %s', async (counters, isTimed, expected) => {
    const folder = folderOf(`card-${counters}-${isTimed}`);
    for (const [index, counter] of counters.entries()) {
      const exif = isTimed ? { IFD2: { DateTimeOriginal: `2024:05:01 12:00:0${index}` } } : {};
      await image(frames[index])
        .withExif(exif)
        .jpeg({ quality: 100 })
        .toFile(join(folder, photoName(counter)));
    }
    const { pictures, numbers, warnings } = await read(folder);
    expect([numbers, warnings.length]).toEqual([expected, Number(counters[0] > 1)]);
    expect(distance(pictures, frames.slice(0, 4))).toBeLessThan(2);
  });

  test.each(['png', 'bmp', 'ppm', 'tiff'])('.%s images are read exactly', async (type) => {
    const { input, pictures, numbers } = await read(folderOf(type, `frame%d.${type}`, '-pix_fmt rgb24'));
    expect([pictures, numbers, input.firstFileNumber]).toEqual([frames, range(COUNT, 1), 1]);
  });

  test('JPEG keeps its planes as ffmpeg decodes them', async () => {
    const folder = folderOf('jpeg', 'in%06d.jpg', '-pix_fmt yuvj420p');
    expect(joined((await read(folder)).pictures)).toEqual(decode(join(folder, 'in%06d.jpg'), 'yuvj420p'));
  });

  test('a pattern takes its own files, and a selection counts places from 0', async () => {
    const folder = folderOf('[pattern] 100', 'in%03d.png');
    encode(join(folder, 'gt%03d.png'), '', grays);
    const { pictures, numbers, times } = await read(join(folder, 'in%03d.png'), {
      start: { frame: 3 },
      step: 4,
      fps: 2,
    });
    expect([pictures, numbers, times]).toEqual([
      [frames[3], frames[7], frames[11]],
      [4, 8, 12],
      [1.5, 3.5, 5.5],
    ]);
    await expect(read(join(folder, 'out%03d.png'))).rejects.toThrow(/no image matches/);
    await expect(read(folderOf('bare'))).rejects.toThrow(/holds no images/);
  });

  test('formats may be mixed, and a gray first image does not make the rest gray', async () => {
    const folder = folderOf('mixed', '%d.png', '', frames.slice(0, 6));
    await image(grays[0]).toColourspace('b-w').toFile(join(folder, '0.png'));
    await image(frames[6]).jpeg({ quality: 100 }).toFile(join(folder, '7.JPG'));
    await image(frames[7]).webp({ lossless: true }).toFile(join(folder, '8.webp'));
    encode(join(folder, '9.bmp'), '', [frames[8]]);
    await image(colourFrames(1, 9, 9)[0]).toFile(join(folder, 'thumbnail.png'));
    const { pictures, damage, warnings } = await read(folder);
    expect(distance(pictures, [inLayout(grays[0], 'rgb'), ...frames.slice(0, 9)])).toBeLessThan(0.3);
    expect([damage, warnings]).toEqual([undefined, [expect.stringContaining('thumbnail.png left out')]]);
  });

  test.each(['png', 'jpg'])('unreadable .%s images are damage, and the others keep their numbers', async (type) => {
    const folder = folderOf(`holes-${type}`, `%d.${type}`, '-q:v 1');
    const path = (number) => join(folder, `${number}.${type}`);
    writeFileSync(path(1), '');
    truncateSync(path(5), statSync(path(5)).size - 100);
    writeFileSync(path(12), 'not an image');
    const { pictures, numbers, damage } = await read(folder);
    expect(numbers).toEqual([2, 3, 4, 6, 7, 8, 9, 10, 11]);
    expect(
      distance(
        pictures,
        numbers.map((number) => frames[number - 1]),
      ),
    ).toBeLessThan(2);
    expect(damage).toContain(`(1.${type} and 2 more could not be read); 9 frames`);
  });

  test('an image of another size is named, with both sizes', async () => {
    const folder = folderOf('sizes', '%d.png');
    await image(colourFrames(1, 20, 10)[0]).toFile(join(folder, '4.png'));
    await expect(read(folder)).rejects.toThrow(/4\.png is 20x10, and the other images are 64x48/);
  });

  test('photographs are turned as their EXIF says', async () => {
    const folder = folderOf('photos');
    for (const index of range(3)) {
      const sideways = image(frames[index]).rotate(-90).withMetadata({ orientation: 6 });
      await sideways.jpeg({ quality: 100 }).toFile(join(folder, `${index}.jpg`));
    }
    const { input, pictures } = await read(folder);
    expect(input.format).toMatchObject({ width: WIDTH, height: HEIGHT });
    expect(distance(pictures, frames.slice(0, 3))).toBeLessThan(2);
  });
});

describe('deep images and stacks', () => {
  const pagesOf = (Type, white) =>
    grays.map((gray) => ({ ...gray, data: Type.from(gray.data, (value) => (value * white) / 255) }));

  test.each([
    ['bytes', Uint8Array, 255, 0],
    ['words', Uint16Array, 65535, 0],
    ['twelve', Uint16Array, 4095, 1],
    ['floats', Float32Array, 1, 0],
  ])('a TIFF of %s is a video', async (name, Type, white, warningCount) => {
    writeFileSync(file(`${name}.TIF`), tiffBytes(pagesOf(Type, white)));
    const { pictures, warnings } = await read(file(`${name}.TIF`));
    expect(pictures).toEqual(grays);
    expect(warnings).toHaveLength(warningCount);
  });

  test('a folder of stacks is not taken for its frames in silence', async () => {
    const folder = folderOf('stacks');
    for (const name of ['1.tif', '2.tif']) writeFileSync(join(folder, name), tiffBytes(grays));
    const { pictures, warnings } = await read(folder);
    expect([pictures.length, warnings]).toEqual([2, [expect.stringMatching(/first of the 12 pages of .*1\.tif/)]]);
  });

  test('an animated WebP is a video, with its timing', async () => {
    const raw = { width: WIDTH, height: 3 * HEIGHT, channels: 3, pageHeight: HEIGHT };
    const stack = sharp(joined(frames.slice(0, 3)), { raw });
    await stack.webp({ lossless: true, delay: [100, 300, 200] }).toFile(file('animated.webp'));
    const { input, pictures, times } = await read(file('animated.webp'));
    expect([pictures, times, input.fps]).toEqual([frames.slice(0, 3), [0, 0.1, 0.4], 5]);
  });

  test('a cut TIFF gives its whole pages', async () => {
    const bytes = tiffBytes(grays);
    writeFileSync(file('cut.tiff'), bytes.subarray(0, Math.floor(0.55 * bytes.length)));
    const { pictures, damage } = await read(file('cut.tiff'));
    expect([pictures, damage]).toEqual([grays.slice(0, 6), expect.stringContaining('6 frames could be read')]);
  });

  test.each(['png', 'tif'])('a folder of 16-bit .%s has one scale, although it starts dark', async (type) => {
    const folder = folderOf(`deep-${type}`);
    for (const [index, value] of [200, 1000, 4000].entries()) {
      const path = join(folder, `${index}.${type}`);
      const page = { width: 4, height: 4, data: new Uint16Array(16).fill(value) };
      if (type === 'tif') writeFileSync(path, tiffBytes([page]));
      else await image(page).toColourspace('grey16').toFile(path);
    }
    const { pictures, warnings } = await read(folder, { end: { frame: 2 } });
    expect([pictures.map(({ data }) => data[0]), warnings]).toEqual([[12, 62], [expect.stringContaining('12 bits')]]);
  });
});

describe('readImage', () => {
  test.each([
    ['bmp', 'bgr24'],
    ['png', 'rgba'],
    ['png', 'rgb48be'],
    ['png', 'gray16be'],
    ['png', 'ya8'],
    ['pgm', 'gray'],
  ])('.%s in %s', async (type, pixelFormat) => {
    const expected = /gray|ya/.test(pixelFormat) ? grays[0] : frames[0];
    const path = encode(file(`${pixelFormat}.${type}`), `-pix_fmt ${pixelFormat}`, [expected]);
    const picture = await readImage(path, createContext());
    expect(picture.layout).toBe(expected.layout);
    expect(meanError(picture.data, expected.data)).toBeLessThan(0.7);
  });

  test('labels in a palette come through exactly, alone and in a folder', async () => {
    const labels = { width: 5, height: 1, layout: 'gray', data: Uint8Array.of(0, 50, 85, 170, 255) };
    const folder = folderOf('labels');
    for (const name of ['1.png', '2.png'])
      await image(labels).png({ palette: true, dither: 0 }).toFile(join(folder, name));
    expect(inLayout(await readImage(join(folder, '1.png'), createContext()), 'gray')).toEqual(labels);
    expect((await read(folder, { gray: true })).pictures).toEqual([labels, labels]);
  });

  test('a missing, foreign or oversized file is named', async () => {
    writeFileSync(file('text.png'), 'hello');
    await image(colourFrames(1, 8193, 1)[0]).toFile(file('long.png'));
    await expect(readImage(file('none.png'), createContext())).rejects.toThrow(/none\.png: no such file/);
    await expect(readImage(file('text.png'), createContext())).rejects.toThrow(/text\.png: it is no readable image/);
    await expect(readImage(file('long.png'), createContext())).rejects.toThrow(/long\.png: .*8192/);
  });
});
