import { expect, test } from 'vitest';
import { Recycler } from '../../dist/kernels/arena.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { runPipeline } from '../../dist/pipeline/run.js';
import { Chain } from '../../dist/solver/stage.js';

const format = { width: 512, height: 512, layout: 'gray' };

function delayed(delay) {
  const held = [];
  return {
    delay,
    async *push(frames) {
      held.push(...frames);
      yield held.splice(0, Math.max(0, held.length - delay));
    },
    async *flush() {
      yield held.splice(0);
    },
  };
}

/** Runs frames that are filled with their own number through two delays, and gives what comes out. */
async function passThrough(count) {
  const workspace = new Workspace(1);
  const stages = new Chain(delayed(7)).add(delayed(30));
  const seen = [];
  let next = 0;
  const read = async (into) => (next < count ? (into.fill(next % 251), { number: next++, time: 0 }) : undefined);
  const method = {
    start: () => ({ stages, attachmentBytes: 0, batchSize: 4, readAhead: 9, finish: async () => ({}) }),
  };
  const onFrame = async ({ stamp, address }) => void seen.push([stamp.number, workspace.heap.u8(address, 1)[0]]);
  await runPipeline(method, { source: { format, read }, workspace, timed: (_, work) => work(), onFrame });
  return { seen, delay: stages.delay, used: workspace.heap.used };
}

test('frames come out whole and in order, in memory that does not grow with their number', async () => {
  const [short, long] = [await passThrough(100), await passThrough(1000)];
  expect(long.seen).toEqual(Array.from({ length: 1000 }, (_, index) => [index, index % 251]));
  expect([long.delay, long.used]).toEqual([37, short.used]);
});

test('an arena gives its blocks back, and the next owner finds them zeroed', () => {
  const { heap } = new Workspace(1);
  const recycler = new Recycler(heap);
  const used = [1000, 1010, 990].map((bytes) => {
    const arena = recycler.arena();
    const blocks = [bytes, 70 * bytes].map((size) => heap.u8(arena.allocate(size), size));
    expect(blocks.map((block) => block.some(Boolean))).toEqual([false, false]);
    for (const block of blocks) block.fill(9);
    arena.release();
    return heap.used;
  });
  expect(new Set(used).size).toBe(1);
});
