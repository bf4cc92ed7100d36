import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These take minutes together, so `npm test` leaves them to .ci/run. */
const SLOW = [
  'test/cli/{faults,eval,limits,look-ahead}.test.js',
  'test/outputs/clip-faults.test.js',
  'test/solver/mcur/{model,long-video}.test.js',
];

export default defineConfig({
  test: {
    // The default leaves a core free, which on two cores doubles the time.
    maxWorkers: Math.min(8, availableParallelism()),
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // Worker threads load the compiled modules by URL, so tests run them as Node does, untransformed.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      { extends: true, test: { name: 'core', include: ['test/**/*.test.js'], exclude: ['test/system/**', ...SLOW] } },
      { extends: true, test: { name: 'slow', include: SLOW } },
      // These need more than Node: see .ci/run.
      {
        extends: true,
        test: { name: 'system', include: ['test/system/**/*.test.js'], testTimeout: 900_000, hookTimeout: 900_000 },
      },
    ],
  },
});
