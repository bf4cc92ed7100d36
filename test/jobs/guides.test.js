import { writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { separate } from '../../dist/index.js';
import { readPlate } from '../../dist/jobs/guides/plate.js';
import { readRoi } from '../../dist/jobs/guides/roi.js';
import { openFrames, openInput } from '../../dist/media/input.js';
import { PLATE, writeVideo } from '../cli/harness.js';
import { colourFrames, createContext, HEIGHT, meanError, npyBytes, range, scratch, WIDTH } from '../media/helpers.js';

const file = scratch();
const pixels = (valueAt, width = WIDTH, height = HEIGHT) =>
  range(width * height).flatMap((at) => valueAt(at % width, Math.floor(at / width)));
const openClip = (selection = {}) => openFrames(colourFrames(1), selection, createContext());

async function roiOf(regions, selection) {
  const context = createContext();
  return { roi: [...(await readRoi(regions, await openClip(selection), context))], warnings: context.warnings };
}

describe('--roi', () => {
  const inDisc = (x, y) => Math.hypot(x - 25, y - 20) < 15;

  test.each([
    ['zero-and-one.png', [1], [0]],
    ['nearly-black.png', [255], [3]],
    ['dark-blue.png', [0, 0, 30], [0, 0, 0]],
    ['white-on-clear.png', [255, 255, 255, 255], [255, 255, 255, 0]],
    ['faint-red-on-clear.png', [255, 0, 0, 80], [0, 0, 0, 0]],
    ['black-on-clear.png', [0, 0, 0, 255], [0, 0, 0, 0]],
    ['opaque.png', [200, 200, 200, 255], [0, 0, 0, 255]],
    ['ringing.jpg', [255], [0]],
    ['green.jpg', [0, 200, 0], [8, 8, 8]],
  ])('%s', async (name, paint, ground) => {
    const raw = { width: WIDTH, height: HEIGHT, channels: paint.length };
    await sharp(Buffer.from(pixels((x, y) => (inDisc(x, y) ? paint : ground))), { raw }).toFile(file(name));
    const { roi, warnings } = await roiOf([file(name)]);
    const wrong = pixels(inDisc).filter((isInside, at) => isInside !== (roi[at] === 255));
    expect(wrong.length).toBeLessThanOrEqual(name === 'green.jpg' ? 10 : 0);
    expect(warnings).toHaveLength(Number(name.startsWith('black')));
  });

  test("rectangles and polygons add up, and count in the source's pixels", async () => {
    const { roi } = await roiOf(['40,30,100,10', '0,0,41,0,0,41'], { scale: 0.5 });
    expect(roi).toEqual(pixels((x, y) => ((x >= 20 && y >= 15 && y < 20) || x + y < 20 ? 255 : 0), 32, 24));
  });

  test('a region that excludes nothing or everything gets a warning, and a wrong one is refused', async () => {
    expect((await roiOf(['0,0,64,48'])).warnings).toEqual([expect.stringContaining('excludes nothing')]);
    expect((await roiOf(['64,0,9,9'])).warnings).toEqual([expect.stringContaining('nothing is foreground')]);
    for (const roi of ['1,2,3', [1, 2, 0, 4], ['1,2,3,4', '1,2,3,4,5']]) {
      await expect(separate(colourFrames(1), { roi })).rejects.toThrow(/--roi: expected an image, X,Y,W,H/);
    }
  });
});

describe('--plate', () => {
  test('comes from a video with passers-by, a run or a model', async () => {
    writeVideo(file('busy.mkv'), 44);
    await separate(file('busy.mkv'), { out: file('run'), emit: 'plate,model' });
    for (const name of ['busy.mkv', 'run', 'run/model.npz']) {
      const plate = await readPlate(file(name), await openClip({ gray: true }), createContext());
      expect(meanError(plate.data, PLATE), name).toBeLessThan(0.5);
    }
  });

  test('is brought to the levels of the input', async () => {
    const kelvin = Float32Array.from(PLATE, (level) => 290 + level / 50);
    writeFileSync(file('empty.npy'), npyBytes('<f4', [1, HEIGHT, WIDTH], Buffer.from(kelvin.buffer)));
    await separate(file('empty.npy'), { out: file('empty'), emit: 'plate', method: 'median' });
    const clip = await openInput(file('empty.npy'), { levels: { low: 290, high: 295.1 } }, createContext());
    for (const name of ['empty.npy', 'empty']) {
      expect(meanError((await readPlate(file(name), clip, createContext())).data, PLATE), name).toBeLessThan(0.3);
    }
    await clip.close();
  });
});
