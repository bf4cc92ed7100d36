import { McurError } from '../../dist/errors.js';
import { defineTask } from '../../dist/kernels/task.js';

// Slow enough that workers start before the main thread has claimed every index.
export const fillRow = defineTask(import.meta.url, function fillRow(heap, { address, width, failAt }, index) {
  if (index === failAt) throw new McurError(`row ${index} is bad`);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
  const row = heap.temporary(width);
  heap.kernels.fillBytes(row, index, width);
  heap.kernels.copyBytes(address + index * width, row, width);
  return index * index;
});
