import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Worker threads load the compiled modules by URL, so tests run them as Node does, untransformed.
    server: { deps: { external: [/\/dist\//] } },
  },
});
