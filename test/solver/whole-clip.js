import { withWorkspace } from '../../dist/kernels/workspace.js';

const DEFAULTS = { transform: 'dct', shape: 'surj', slices: 5, rank: 10, iterations: 6, seed: 0, threshold: 1 };

/** Runs a method on frames of bytes, and gives copies of everything that it produced. */
export function runMethod(method, { format, frames }, settings = {}, { threads = 1, ...overrides } = {}) {
  return withWorkspace(threads, async (workspace) => {
    const run = { backgrounds: [], masks: [], shares: [], arrays: {}, warnings: [] };
    let next = 0;
    const read = async (into) => {
      if (next === frames.length) return undefined;
      into.set(frames[next]);
      return { number: next, time: next++ / 25 };
    };
    run.plate = await method.solve({
      source: { format, fps: 25, read },
      settings: { ...DEFAULTS, ...settings },
      wanted: { background: 'source', mask: true },
      workspace,
      memory: 2 ** 30,
      requireMemory() {},
      warn: (message) => run.warnings.push(message),
      timed: (_, work) => work(),
      async onFrame({ background, mask, foreground }) {
        run.backgrounds.push(background?.data.slice());
        run.masks.push(mask?.slice());
        run.shares.push(foreground);
      },
      saveArray: async (name, { shape, data }) => void (run.arrays[name] = { shape, data: data.slice() }),
      ...overrides,
    });
    run.used = workspace.heap.used;
    return run;
  });
}
