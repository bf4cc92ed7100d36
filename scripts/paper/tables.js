import { statSync } from 'node:fs';
import { join } from 'node:path';
import { frameBytes } from '../../dist/frames/picture.js';
import { evaluate, separate } from '../../dist/index.js';
import { planSolve } from '../../dist/jobs/plan.js';
import { withSession } from '../../dist/jobs/session.js';
import { SHAPES } from '../../dist/tensor/transforms.js';
import { printTable } from '../bench/table.js';
import { PUBLISHED } from './published.js';

const SCORES = [
  ['age', 'AGE', 2],
  ['peps', 'pEPs', 4],
  ['psnr', 'PSNR', 1],
];
const TIMED = {
  median: { method: 'median' },
  sssvd: { method: 'sssvd' },
  'mcur-paper --shape surj': { method: 'mcur-paper', shape: 'surj' },
  'mcur-paper': { method: 'mcur-paper' },
  rcur: { method: 'rcur' },
  bm: { method: 'bm' },
};

const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** One fit, scored both ways from its model. */
async function scoreMap({ name, input, gt }, transform, shape, folder) {
  const options = { method: 'mcur-paper', transform, shape, gray: true, emit: 'model' };
  const { out, frames, width, height } = await separate(input, { ...options, out: join(folder, name) });
  return {
    plain: await evaluate(out, { gt, csv: false }),
    stretched: await evaluate(out, { gt, csv: false, stretch: true }),
    share: statSync(join(out, 'model.npz')).size / (frames * width * height),
  };
}

/** The paper's table: the twelve maps on each clip, with the size of each model. */
export async function mapsTable(clips, { out }) {
  for (const clip of clips) {
    const rows = [];
    for (const [transform, published] of Object.entries(PUBLISHED[clip.name])) {
      for (const [index, shape] of SHAPES.entries()) {
        const { plain, stretched, share } = await scoreMap(clip, transform, shape, out);
        const cells = SCORES.map(([score, , decimals]) =>
          [plain[score], stretched[score], published[score][index]].map((value) => value.toFixed(decimals)).join(' / '),
        );
        rows.push([`${transform} ${shape}`, ...cells, percent(share)]);
      }
    }
    printTable(`${clip.name}: plain / stretched / paper`, ['Map', ...SCORES.map(([, label]) => label), 'Model'], rows);
  }
}

async function readGrayFrames(input) {
  return withSession(input, await planSolve({ gray: true }), async ({ source, context }) => {
    const frames = [];
    const data = context.workspace.heap.allocateBytes(frameBytes(source.format));
    while (await source.read(data)) frames.push({ ...source.format, data: data.slice() });
    return frames;
  });
}

/** Fits the frames and draws every background and mask, on one thread. It overwrites `backgrounds`. */
async function cpuSeconds(frames, settings, backgrounds) {
  return withSession(frames, await planSolve({ ...settings, threads: 1 }), async (session) => {
    const onFrame = async ({ stamp, background }) => backgrounds[stamp.number].data.set(background.data);
    const start = process.cpuUsage();
    await session.solve({ wanted: { background: 'source', mask: true }, onFrame });
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  });
}

/** The CPU seconds of each method on frames in memory, and its plain AGE. */
export async function timesTable(clips) {
  const rows = Object.keys(TIMED).map((name) => [`\`${name}\``]);
  for (const { input, gt } of clips) {
    const frames = await readGrayFrames(input);
    const backgrounds = frames.map((frame) => ({ ...frame, data: frame.data.slice() }));
    // Growing the memory and compiling the kernels are no part of a method's time.
    await cpuSeconds(frames, TIMED.median, backgrounds);
    for (const [index, settings] of Object.values(TIMED).entries()) {
      await cpuSeconds(frames.slice(0, 8), settings, backgrounds);
      const seconds = await cpuSeconds(frames, settings, backgrounds);
      const { age } = await evaluate(backgrounds, { gt, threads: 1 });
      rows[index].push(seconds.toFixed(2), age.toFixed(2));
    }
  }
  printTable('Methods', ['`--method`', ...clips.flatMap(({ name }) => [`${name}, CPU s`, 'AGE'])], rows);
}
