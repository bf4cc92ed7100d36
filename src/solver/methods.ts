import type { Shape } from './band.js';
import type { Method } from './method.js';

export interface MethodRow {
  /** Only the method in use is loaded. */
  load(): Promise<Method>;
  /** The method's own settings. One that is left out here has no effect on it. */
  defaults: { shape?: Shape; slices?: Record<Shape, number>; rank?: number; iterations?: number; seed?: number };
  /** Whether it saves a model that `render` can draw. */
  model: boolean;
  /** Whether it works in windows, and so takes in what outlasts `--absorb`. The others fit the whole clip. */
  windows: boolean;
}

const rows = {
  mcur: {
    load: async () => (await import('./mcur/index.js')).mcurMethod,
    defaults: { shape: 'inv', slices: { surj: 5, inv: 12, inj: 12 }, rank: 5, iterations: 3 },
    model: true,
    windows: true,
  },
  'mcur-paper': {
    load: async () => (await import('./paper/index.js')).paperMethod,
    defaults: { shape: 'inv', slices: { surj: 5, inv: 20, inj: 20 }, rank: 10, iterations: 6 },
    model: true,
    windows: false,
  },
  rcur: {
    load: async () => (await import('./baselines/rcur.js')).rcurMethod,
    defaults: { rank: 2, seed: 0 },
    model: false,
    windows: false,
  },
  bm: {
    load: async () => (await import('./baselines/bm.js')).bmMethod,
    defaults: { rank: 5, iterations: 150 },
    model: false,
    windows: false,
  },
  sssvd: {
    load: async () => (await import('./baselines/sssvd.js')).sssvdMethod,
    defaults: { rank: 1 },
    model: false,
    windows: false,
  },
  median: {
    load: async () => (await import('./baselines/median.js')).medianMethod,
    defaults: {},
    model: false,
    windows: false,
  },
} satisfies Record<string, MethodRow>;

export type MethodName = keyof typeof rows;
export const METHODS: Record<MethodName, MethodRow> = rows;
export const METHOD_NAMES = Object.keys(rows) as MethodName[];
