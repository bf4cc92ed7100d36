import type { Heap } from './heap.js';

/** Work that any thread can do. Arguments and results are cloned between threads, so bulk data goes by address. */
export interface Task<Args, Result> {
  moduleUrl: string;
  name: string;
  run: (heap: Heap, args: Args, index: number) => Result;
}

/** What the main thread sends to a worker: a task whose indices every thread claims from one shared counter. */
export interface Batch {
  id: number;
  /** Changes whenever the memory is reset. */
  generation: number;
  moduleUrl: string;
  name: string;
  args: unknown;
  count: number;
  next: Int32Array;
}

export interface BatchReport {
  id: number;
  results: [index: number, result: unknown][];
  /** Set when the last index that the worker claimed threw. */
  failure?: { error: unknown; forUser: boolean };
}

const tasks = new Map<string, Task<never, unknown>['run']>();

/** Call at the top level of a module, with `import.meta.url` and a named function: workers find it by both. */
export function defineTask<Args, Result>(moduleUrl: string, run: Task<Args, Result>['run']): Task<Args, Result> {
  // Modules that are bundled together share one URL.
  if (tasks.has(`${moduleUrl}#${run.name}`)) throw new Error(`two tasks are named ${run.name}`);
  tasks.set(`${moduleUrl}#${run.name}`, run);
  return { moduleUrl, name: run.name, run };
}

export async function loadTask(moduleUrl: string, name: string): Promise<Task<unknown, unknown>['run']> {
  const key = `${moduleUrl}#${name}`;
  if (!tasks.has(key)) await import(moduleUrl);
  return tasks.get(key) as Task<unknown, unknown>['run'];
}
