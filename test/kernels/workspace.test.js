import { expect, test } from 'vitest';
import { McurError } from '../../dist/errors.js';
import { withWorkspace } from '../../dist/kernels/workspace.js';
import { fillRow } from './tasks.js';

const width = 100_000;

test.each([1, 3])('%i threads do every index once, in memory that grew after they started', (threads) =>
  withWorkspace(threads, async (workspace) => {
    workspace.startWorkers();
    const rows = workspace.heap.allocateBytes(100 * width);
    const results = await workspace.map(fillRow, { address: rows.byteOffset, width }, 100);
    expect(results).toEqual(Array.from({ length: 100 }, (_, index) => index * index));
    expect(rows.every((value, at) => value === Math.floor(at / width))).toBe(true);
  }),
);

test('a failure on any thread reaches the caller as the same kind of error', () =>
  withWorkspace(3, async (workspace) => {
    const address = workspace.heap.allocate(100 * width);
    for (const failAt of [0, 40, 41, 42]) {
      await expect(workspace.map(fillRow, { address, width, failAt }, 100)).rejects.toThrow(
        new McurError(`row ${failAt} is bad`),
      );
    }
  }));

test('an aborted signal stops a batch', () =>
  withWorkspace(2, async (workspace) => {
    const args = { address: workspace.heap.allocate(100 * width), width };
    await expect(workspace.map(fillRow, args, 100, AbortSignal.abort(new Error('stop')))).rejects.toThrow('stop');
  }));

test('the next job finds zeroed memory', async () => {
  await withWorkspace(1, async ({ heap }) => heap.allocateBytes(1000).fill(7));
  await withWorkspace(1, async ({ heap }) => expect(heap.allocateBytes(2000).some(Boolean)).toBe(false));
});
