// A stored model draws the very background that its run wrote, and is in the oldest format that holds it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { separate } from '../../../dist/index.js';
import { render } from '../../../dist/jobs/render/render.js';
import { withModel } from '../../../dist/jobs/runs/model-reader.js';
import { fan, ground } from '../../../scripts/scene/arena.js';
import { scratch } from '../../cli/harness.js';
import { blankOut, CLIPS, filmClip, writeClip } from './stored-clips.js';

const OPTIONAL = ['blanks', 'pose_0', 'plate_1', 'tile_blocks'];

/** Gives the run's record, the model's format and optional arrays, and how far its render is from the run's. */
async function roundTrip(pictures, options = {}, [input, output] = ['y4m', 'y4m']) {
  const folder = scratch();
  const [clip, out, drawn] = [`clip.${input}`, 'run', `drawn.${output}`].map((name) => join(folder, name));
  writeClip(clip, pictures);
  const record = await separate(clip, { out, emit: ['model', `background.${output}`], threads: 1, ...options });
  await render(out, drawn, { threads: 1 });
  const [written, rendered] = [join(out, `background.${output}`), drawn].map((path) => readFileSync(path));
  expect(rendered.length).toBe(written.length);
  let error = 0;
  for (let at = 0; at < written.length; at++) error = Math.max(error, Math.abs(written[at] - rendered[at]));
  return withModel(join(out, 'model.npz'), undefined, async (model) => ({
    ...record,
    error,
    format: (await model.read('format_version', Int32Array, [])).data[0],
    arrays: OPTIONAL.filter((name) => model.has(name)),
  }));
}

describe.each([
  ['gray', 'gray', ['y4m', 'y4m']],
  ['4:2:0', 'rgb', ['y4m', 'y4m']],
  ['RGB', 'rgb', ['npy', 'npy']],
])('in %s', (_, layout, files) => {
  const clips = {};
  const clip = (name) => (clips[name] ??= filmClip(CLIPS[name], layout));

  describe.each([false, true])('with live %s', (live) => {
    test('a fixed camera needs only format 1', async () => {
      expect(await roundTrip(clip('still'), { live }, files)).toMatchObject({ error: 0, format: 1 });
    });

    test('so do cuts, and a view that returns', async () => {
      const result = await roundTrip(clip('cuts'), { live }, files);
      expect(result).toMatchObject({ error: 0, format: 1, arrays: ['plate_1'] });
      expect(result.shots.map(({ view }) => view)).toEqual([0, 1, 0]);
    });

    test('blank stretches at both ends and in the middle', async () => {
      const pictures = filmClip(CLIPS.still, layout);
      blankOut(pictures, 0, 5, 0);
      blankOut(pictures, 40, 45, 128);
      blankOut(pictures, 45, 50, ...(layout === 'gray' ? [255] : [10, 20, 230]));
      blankOut(pictures, 87, 90, 0);
      expect(await roundTrip(pictures, { live }, files)).toMatchObject({
        error: 0,
        format: 2,
        arrays: expect.arrayContaining(['blanks']),
      });
    });

    test.each(['shaking', 'travelling'])('a %s camera', async (name) => {
      expect(await roundTrip(clip(name), { live }, files)).toMatchObject({ error: 0, format: 2 });
    });
  });

  test('a moving background', async () => {
    expect(await roundTrip(clip('fan'), {}, files)).toMatchObject({ error: 0, format: 2, arrays: ['tile_blocks'] });
  });
});

describe('a moving background', () => {
  const pictures = filmClip(CLIPS.fan);
  const tiled = { error: 0, arrays: expect.arrayContaining(['tile_blocks']) };
  const maps = ['dct', 'dft', 'dst', 'u3'].flatMap((transform) =>
    ['surj', 'inv', 'inj'].map((shape) => ({ transform, shape })),
  );

  test.each([...maps, { rank: 20 }, { slices: 3 }])('with %j', async (options) => {
    expect(await roundTrip(pictures, options)).toMatchObject(tiled);
  });

  test('between blank stretches', async () => {
    expect(await roundTrip(blankOut(filmClip(CLIPS.fan), 50, 55, 0))).toMatchObject(tiled);
  });

  test('before a shaking camera', async () => {
    const scene = fan(ground(1), [90, 60], 30);
    const shaken = (x, y, index) => scene(x + Math.round(3 * Math.sin(2.1 * index)), y, index);
    const result = await roundTrip(filmClip([90, shaken]));
    expect(result).toMatchObject({ error: 0, arrays: ['pose_0', 'tile_blocks'] });
  });

  test('in a picture so large that its tiles are enlarged', async () => {
    const large = filmClip([40, fan(ground(1), [500, 330], 70)], 'rgb', { width: 547, height: 371 });
    expect(await roundTrip(large)).toMatchObject(tiled);
  });
});

test('a clip that is blank throughout has no plate', async () => {
  const result = await roundTrip(blankOut(filmClip([10, () => 0]), 0, 10, 0));
  expect(result).toMatchObject({ error: 0, arrays: ['blanks'], shots: [{ kind: 'blank' }] });
});
