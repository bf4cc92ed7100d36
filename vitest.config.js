import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Worker threads load the compiled modules by URL, so tests run them as Node does, untransformed.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      { extends: true, test: { name: 'core', include: ['test/**/*.test.js'], exclude: ['test/system/**'] } },
      // These need more than Node: see .ci/run.
      {
        extends: true,
        test: { name: 'system', include: ['test/system/**/*.test.js'], testTimeout: 900_000, hookTimeout: 900_000 },
      },
    ],
  },
});
