import { frameBytes } from '../../dist/frames/picture.js';
import { evaluate } from '../../dist/index.js';
import { planSolve } from '../../dist/jobs/plan.js';
import { withSession } from '../../dist/jobs/session.js';
import { printTable } from '../bench/table.js';

const TIMED = {
  median: { method: 'median' },
  sssvd: { method: 'sssvd' },
  'mcur-paper --shape surj': { method: 'mcur-paper', shape: 'surj' },
  'mcur-paper': { method: 'mcur-paper' },
  rcur: { method: 'rcur' },
  bm: { method: 'bm' },
};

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
