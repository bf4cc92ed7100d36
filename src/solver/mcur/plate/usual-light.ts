// Chooses the light in which the plate is shown. What stands near the lens casts shade and moves the camera's
// exposure, so the more the light follows the cover, the more it is taken from the emptiest frames.
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { logGainBytes } from '../light/factors.js';
import type { LightReading } from '../light/light-map.js';
import { indexOfLeast, quantile } from '../statistics.js';
import type { Sample } from './samples.js';

/** The share of samples, nearest in light to the chosen one, whose mean light is the usual one. */
const USUAL_SHARE = 0.5;
/** The same where the light follows the cover entirely. */
const EMPTIEST_SHARE = 0.1;

/** The least-squares slope of `y` on `x`, and the share of y's variance that it explains. */
function fitLine(x: number[], y: number[]): { slope: number; explained: number } {
  const [meanX, meanY] = [x, y].map((values) => values.reduce((sum, value) => sum + value / values.length, 0));
  let [xx, xy, yy] = [1e-9, 0, 1e-9];
  x.forEach((value, index) => {
    xx += (value - meanX) ** 2;
    xy += (value - meanX) * (y[index] - meanY);
    yy += (y[index] - meanY) ** 2;
  });
  return { slope: xy / xx, explained: xy ** 2 / (xx * yy) };
}

/** Makes each sample's log gains relative to the usual light. */
export function subtractUsualLight(heap: Heap, grid: Grid, samples: Sample[], readings: LightReading[]): void {
  const { kernels } = heap;
  const values = logGainBytes(grid) / 4;
  const all = samples.map(({ logGains }) => logGains);
  heap.scope(() => {
    const [usual, sums] = [heap.temporary(4 * values), heap.f32(heap.temporary(12), 3)];
    const [zeros, scratch] = [heap.temporary(4 * values), heap.temporary(4 * values)];
    kernels.fillBytes(zeros, 0, 4 * values);
    const compare = (logGains: Address, other: Address): Float32Array => {
      kernels.clippedResiduals(logGains, zeros, other, values, 0, 1, Infinity, scratch, sums.byteOffset);
      return sums;
    };
    const brightness = all.map((logGains) => compare(logGains, zeros)[0] / values);
    const clear = readings.map(({ trusted }) => trusted);
    const { slope, explained } = fitLine(clear, brightness);
    const target =
      quantile(brightness, 0.5) + Math.sqrt(explained) * slope * (quantile(clear, 0.98) - quantile(clear, 0.5));
    const chosen = all[indexOfLeast(brightness.map((value) => Math.abs(value - target)))];
    const distances = all.map((logGains) => compare(logGains, chosen)[1]);
    const limit = quantile(distances, USUAL_SHARE + explained * (EMPTIEST_SHARE - USUAL_SHARE));
    const nearest = all.filter((_, index) => distances[index] <= limit);
    nearest.forEach((logGains, index) =>
      kernels.mixValues(usual, Math.min(index, 1), logGains, 1 / nearest.length, 0, values),
    );
    for (const logGains of all) kernels.mixValues(logGains, 1, usual, -1, 0, values);
  });
}
