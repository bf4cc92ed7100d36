import { withWorkspace } from '../../dist/kernels/workspace.js';
import { runPipeline } from '../../dist/pipeline/run.js';
import { seededRandom } from '../../dist/solver/random.js';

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
    const summary = await runPipeline(method, {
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
    run.plate = summary.plate;
    run.used = workspace.heap.used;
    return run;
  });
}

/** Gray frames of a textured scene under drifting light, with noise and a bright square that crosses it. */
export function grayClip(width, height, count) {
  const uniform = seededRandom(width + count);
  const texture = Array.from({ length: width * height }, () => 60 + 80 * uniform());
  const frames = Array.from({ length: count }, (_, frame) =>
    Uint8Array.from(texture, (level, at) => {
      const [x, y] = [at % width, Math.floor(at / width)];
      if (Math.abs(x - (frame * width) / count) < 2 && Math.abs(y - height / 2) < 2) return 250;
      return level + 6 * Math.sin(frame / 3 + x / 7) * Math.cos(y / 9) + 5 * uniform();
    }),
  );
  return { format: { width, height, layout: 'gray' }, frames };
}

export function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function spread(residuals) {
  const centre = median(residuals);
  return median(residuals.map((value) => Math.abs(value - centre))) / 0.6744898;
}

/** The mean absolute difference between frames of bytes and plain levels, which are rounded first. */
export function meanError(frames, levels) {
  const expected = Uint8ClampedArray.from(levels);
  return (
    frames.flatMap((frame) => [...frame]).reduce((sum, value, at) => sum + Math.abs(value - expected[at]), 0) /
    expected.length
  );
}
