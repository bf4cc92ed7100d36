// `benchmark` as the library has it. Its declarations name nothing of Node's.
import type { Benchmark, BenchmarkOptions } from './options.js';

/** Does what `mcur benchmark` does. */
export async function benchmark(dataset: string, options: BenchmarkOptions = {}): Promise<Benchmark> {
  const { runBenchmark } = await import('./benchmark.js');
  return runBenchmark(dataset, options);
}
