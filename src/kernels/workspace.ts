import { readFileSync } from 'node:fs';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { McurError } from '../errors.js';
import { createMemory, Heap } from './heap.js';
import type { Batch, BatchReport, Task } from './task.js';

/** The main thread computes too, but pipes and signals get a turn this often. */
const TURN_MILLISECONDS = 1;

let compiled: WebAssembly.Module | undefined;
/** WebAssembly memory never shrinks, so jobs in a row share one workspace instead of each leaving its own behind. */
let idle: Workspace | undefined;

/** A shared memory, and the threads that run kernels on it. */
export class Workspace {
  /** The main thread's handle. */
  readonly heap: Heap;
  private readonly module = (compiled ??= new WebAssembly.Module(
    readFileSync(new URL('kernels.wasm', import.meta.url)),
  ));
  private readonly memory = createMemory();
  private readonly workers: Worker[] = [];
  private readonly listeners = new Map<number, (report: BatchReport) => void>();
  private crash: Error | undefined;
  private batches = 0;
  private generation = 0;

  /** `threads` counts the main thread. */
  constructor(readonly threads: number) {
    this.heap = new Heap(this.module, this.memory);
  }

  /** Starts the workers early, for a job that is sure to need them. `map` starts them otherwise. */
  startWorkers(): void {
    while (this.workers.length < this.threads - 1) {
      const workerData = { module: this.module, memory: this.memory };
      const worker = new Worker(new URL('worker.js', import.meta.url), { workerData, execArgv: [] });
      worker.on('message', (report: BatchReport) => this.listeners.get(report.id)?.(report));
      worker.on('error', (error) => {
        this.crash = error;
        for (const [id, listener] of this.listeners) listener({ id, results: [], failure: { error, forUser: false } });
      });
      worker.unref();
      this.workers.push(worker);
    }
  }

  /**
   * Runs `task` for the indices 0 to `count` − 1 on all threads, and gives the results by index. Split work by the
   * data, never by the number of threads, so that results do not depend on it. No thread is still at the task when
   * the promise settles.
   */
  async map<Args, Result>(
    task: Task<Args, Result>,
    args: Args,
    count: number,
    signal?: AbortSignal,
  ): Promise<Result[]> {
    const next = new Int32Array(new SharedArrayBuffer(4));
    const id = this.batches++;
    const results = new Array<Result>(count);
    const errors: unknown[] = [];
    let outstanding = count;
    let wake = (): void => {};
    const fail = (error: unknown): void => {
      errors.push(error);
      const unclaimed = Math.max(0, count - Atomics.exchange(next, 0, count));
      outstanding -= 1 + unclaimed;
    };
    this.listeners.set(id, ({ results: finished, failure }) => {
      for (const [index, result] of finished) results[index] = result as Result;
      outstanding -= finished.length;
      if (failure) fail(failure.forUser ? new McurError((failure.error as Error).message) : failure.error);
      wake();
    });

    if (count > 1) {
      this.startWorkers();
      const { moduleUrl, name } = task;
      const batch: Batch = { id, generation: this.generation, moduleUrl, name, args, count, next };
      for (const worker of this.workers.slice(0, count - 1)) worker.postMessage(batch);
    }
    let turnStart = performance.now();
    for (let index; (index = Atomics.add(next, 0, 1)) < count;) {
      try {
        signal?.throwIfAborted();
        this.heap.reach(this.heap.used);
        results[index] = this.heap.scope(() => task.run(this.heap, args, index));
        outstanding--;
      } catch (error) {
        fail(error);
      }
      if (performance.now() - turnStart > TURN_MILLISECONDS) {
        await yieldToEvents();
        turnStart = performance.now();
      }
    }

    for (const worker of this.workers) worker.ref();
    while (outstanding > 0 && !this.crash) await new Promise<void>((resolve) => (wake = resolve));
    this.listeners.delete(id);
    if (this.listeners.size === 0) for (const worker of this.workers) worker.unref();
    if (errors.length > 0 || this.crash) throw errors[0] ?? this.crash;
    return results;
  }

  /** Voids every allocation, and keeps the workspace for the next job if it is still sound. */
  release(): void {
    idle?.stopWorkers();
    idle = undefined;
    if (this.crash || this.listeners.size > 0) return this.stopWorkers();
    this.heap.reset();
    this.generation++;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    idle = this;
  }

  private stopWorkers(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }
}

/** Lends a workspace to `job`. Nothing in its memory, nor any view of it, may be used after the job ends. */
export async function withWorkspace<Result>(
  threads: number,
  job: (workspace: Workspace) => Promise<Result>,
): Promise<Result> {
  const workspace = idle?.threads === threads ? idle : new Workspace(threads);
  if (workspace === idle) idle = undefined;
  try {
    return await job(workspace);
  } finally {
    workspace.release();
  }
}
