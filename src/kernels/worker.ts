import { parentPort, workerData } from 'node:worker_threads';
import { McurError } from '../errors.js';
import { Heap } from './heap.js';
import { type Batch, type BatchReport, loadTask } from './task.js';

const { module, memory } = workerData as { module: WebAssembly.Module; memory: WebAssembly.Memory };
const heap = new Heap(module, memory);
let generation = 0;

async function joinBatch(batch: Batch): Promise<void> {
  const run = await loadTask(batch.moduleUrl, batch.name);
  const report: BatchReport = { id: batch.id, results: [] };
  for (let index; (index = Atomics.add(batch.next, 0, 1)) < batch.count;) {
    if (batch.generation !== generation) heap.forgetScratch();
    generation = batch.generation;
    try {
      heap.reach(heap.used);
      report.results.push([index, heap.scope(() => run(heap, batch.args, index))]);
    } catch (error) {
      report.failure = { error, forUser: error instanceof McurError };
      break;
    }
  }
  if (report.results.length > 0 || report.failure) parentPort?.postMessage(report);
}

parentPort?.on('message', (batch: Batch) => void joinBatch(batch));
