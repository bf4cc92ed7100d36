import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openVideoWriter, writeImage } from '../../dist/media/output.js';
import {
  colourFrames,
  createContext,
  decode,
  ffmpeg,
  inLayout,
  joined,
  meanError,
  npyBytes,
  program,
  range,
  read,
  scratch,
} from './helpers.js';

const file = scratch();
const frames = colourFrames(6);
const odd = colourFrames(6, 37, 21);
const maskOf = ({ width, height }, frame) => {
  const data = new Uint8Array(width * height).map((_, at) =>
    ((at % width) + frame) % 11 < 5 && at > 3 * width ? 255 : 0,
  );
  return { width, height, layout: 'gray', data };
};

async function write(name, pictures, { kind = 'background', fps = 25, times, alphas, first = 0, ...rest } = {}) {
  const context = createContext();
  const target = { path: rest.path ?? file(name), extension: name.slice(name.lastIndexOf('.')) };
  const writer = await openVideoWriter(target, { format: pictures[0], fps, kind, ...rest }, context);
  const data = context.workspace.heap.allocateBytes(pictures[0].data.length);
  try {
    for (const [index, picture] of pictures.entries()) {
      data.set(picture.data);
      const stamp = { number: first + index, time: times?.[index] ?? index / fps };
      await writer.write({ ...picture, data }, stamp, alphas?.[index].data);
      data.fill(0);
    }
    await writer.finish();
  } finally {
    await writer.abort();
  }
  return { path: target.extension === '.png' ? file(name, '%06d.png') : target.path, warnings: context.warnings };
}

const describeFile = (path) => spawnSync(program.path, ['-i', path], { encoding: 'utf8' }).stderr;

describe('what ffmpeg reads back', () => {
  test('a speckled mask in .mp4 shows as exactly 0 and 255', async () => {
    const speckle = (frame) => (_, at) => (Math.imul(at + 977 * frame, 0x9e3779b1) ** 2 % 7 < 2 ? 255 : 0);
    const masks = frames.map(maskOf).map((mask, frame) => ({ ...mask, data: mask.data.map(speckle(frame)) }));
    const { path } = await write('mask.mp4', masks, { kind: 'mask' });
    expect(decode(path, 'gray')).toEqual(joined(masks));
    expect(joined((await read(path, { gray: true })).pictures)).toEqual(joined(masks));
  });

  test.each(['.mkv', '.mov', '.webm', '.y4m', '.png'])('a mask in %s is exactly 0 and 255', async (extension) => {
    const masks = odd.map(maskOf);
    const { path } = await write(`mask${extension}`, masks, { kind: 'mask' });
    expect(decode(path, 'gray')).toEqual(joined(masks));
    expect(decode(path, 'rgb24')).toEqual(joined(masks.map((mask) => inLayout(mask, 'rgb'))));
  });

  test.each(['.mkv', '.png'])('RGB and gray in %s are exact', async (extension) => {
    expect(decode((await write(`rgb${extension}`, odd)).path, 'rgb24')).toEqual(joined(odd));
    const grays = odd.map((picture) => inLayout(picture, 'gray'));
    expect(decode((await write(`gray${extension}`, grays)).path, 'gray')).toEqual(joined(grays));
  });

  test.each(['.mp4', '.webm', '.mov', '.y4m'])('%s keeps levels and colours from every layout', async (extension) => {
    for (const layout of ['rgb', 'yuv420', 'gray']) {
      const pictures = frames.map((picture) => inLayout(picture, layout));
      const { path } = await write(`${layout}${extension}`, pictures);
      expect(
        meanError(decode(path, 'rgb24'), joined(pictures.map((picture) => inLayout(picture, 'rgb')))),
      ).toBeLessThan(2);
    }
  });

  test.each(['.webm', '.mov', '.png'])('%s has transparency', async (extension) => {
    const alphas = odd.map(maskOf);
    const { path } = await write(`alpha${extension}`, odd, { kind: 'foreground', alphas });
    const rgba = decode(path, 'rgba', ...(extension === '.webm' ? ['-c:v', 'libvpx-vp9'] : []));
    expect(
      meanError(
        rgba.filter((_, at) => at % 4 === 3),
        joined(alphas),
      ),
    ).toBeLessThan(1);
    expect(
      meanError(
        rgba.filter((_, at) => at % 4 < 3),
        joined(odd),
      ),
    ).toBeLessThan(4);
  });

  test('.mp4 is what browsers play, padded to an even size with a warning', async () => {
    const { path, warnings } = await write('odd.mp4', odd, { pixelAspect: 4 / 3 });
    expect(describeFile(path)).toMatch(/h264 \(Constrained Baseline\).* yuv420p\(tv, smpte170m.* 38x22 \[SAR 4:3/);
    expect(warnings).toEqual([expect.stringContaining('background.mp4 is padded from 37x21 to 38x22')]);
    const bytes = readFileSync(path);
    expect(bytes.indexOf('moov')).toBeLessThan(bytes.indexOf('mdat'));
    const cropped = ffmpeg(['-i', path, '-vf', 'format=rgb24,crop=37:21:0:0', '-f', 'rawvideo', '-']);
    expect(meanError(cropped, joined(odd))).toBeLessThan(5);
    expect(describeFile((await write('odd.mov', odd)).path)).toContain('37x21');
  });
});

describe.each(['.mp4', '.mkv', '.webm', '.mov'])('timing in %s', (extension) => {
  test('a variable rate is kept, from the first frame written', async () => {
    const times = [0, 0.04, 0.08, 0.5, 0.513, 3];
    const { path } = await write(`uneven${extension}`, frames, { times: times.map((time) => time + 7) });
    expect((await read(path)).times).toEqual(times.map((time) => expect.closeTo(time, 4)));
  });

  test('30000/1001 stays steady, although the times were rounded', async () => {
    const times = range(6).map((index) => Math.round((index * 1001) / 30) / 1000);
    const { path } = await write(`ntsc${extension}`, frames, { fps: 30000 / 1001, times });
    expect(describeFile(path)).toContain('29.97 fps');
    expect((await read(path)).numbers).toEqual(range(6));
  });

  test.each([4000, 1 / 600])('no frame is lost at %d a second', async (fps) => {
    const { path } = await write(`extreme${extension}`, frames, { fps });
    expect(await read(path)).toMatchObject({ numbers: range(6), damage: undefined });
  });

  test('the last frame lasts as long as the others', async () => {
    expect(describeFile((await write(`slow${extension}`, frames, { fps: 2 })).path)).toContain('Duration: 00:00:03.00');
  });

  test('one frame is a video', async () => {
    expect(decode((await write(`one${extension}`, [frames[0]])).path, 'rgb24')).toHaveLength(frames[0].data.length);
  });
});

describe('files of our own writing', () => {
  test('.npy is uint8, with a last axis for colour', async () => {
    const masks = odd.map(maskOf);
    expect(readFileSync((await write('rgb.npy', odd)).path)).toEqual(npyBytes('|u1', [6, 21, 37, 3], joined(odd)));
    expect(readFileSync((await write('mask.npy', masks)).path)).toEqual(npyBytes('|u1', [6, 21, 37], joined(masks)));
  });

  test('.y4m states its rate and range', async () => {
    const { path } = await write('rate.y4m', frames, { fps: 30000 / 1001 });
    expect(readFileSync(path, 'latin1').split('\n')[0]).toBe(
      'YUV4MPEG2 W64 H48 F30000:1001 Ip A1:1 C444 XCOLORRANGE=FULL',
    );
  });

  test('images are named by their frames', async () => {
    await write('named.png', frames.slice(0, 2), { first: 470 });
    expect(readdirSync(file('named.png'))).toEqual(['000470.png', '000471.png']);
  });

  test('writeImage takes any layout', async () => {
    for (const layout of ['rgb', 'gray', 'yuv420']) {
      const picture = inLayout(odd[0], layout);
      await writeImage(file('still.png'), picture);
      expect(decode(file('still.png'), 'rgb24')).toEqual(Buffer.from(inLayout(picture, 'rgb').data));
    }
  });
});

describe('failures', () => {
  test.runIf(existsSync('/dev/full')).each(['.mp4', '.mkv', '.y4m', '.npy'])(
    'a full disk is named for %s',
    async (extension) => {
      await expect(write(extension, frames, { path: '/dev/full' })).rejects.toThrow(
        /cannot write \/dev\/full: the disk is full/,
      );
    },
  );

  test.each(['.mp4', '.y4m'])('a missing folder is named for %s', async (extension) => {
    await expect(write(`none/video${extension}`, frames)).rejects.toThrow(/cannot write .*none\/video.*no such file/i);
  });
});
