// Chooses the light in which the plate is shown. What stands near the lens casts shade and moves the camera's
// exposure, so the more the light follows the cover, the more it is taken from the emptiest frames.
import type { Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { logGainBytes } from '../illumination/factors.js';
import type { LightReading, Sample } from '../illumination/light-map.js';
import { quantile } from '../statistics.js';
import { EMPTIEST_SHARE, USUAL_LIMITS, USUAL_SHARE } from './tuning.js';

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

/** How much each sample's light counts. They sum to 1, and vary smoothly, so that a recoded copy gets the same plate. */
function weighSamples(brightness: number[], readings: LightReading[]): number[] {
  const clear = readings.map(({ trusted }) => trusted);
  const { slope, explained } = fitLine(clear, brightness);
  const emptier = quantile(clear, 0.98) - quantile(clear, 0.5);
  const target = quantile(brightness, 0.5) + explained * slope * emptier;
  const distances = brightness.map((value) => Math.abs(value - target));
  const reach = quantile(distances, USUAL_SHARE + explained * (EMPTIEST_SHARE - USUAL_SHARE)) + 1e-4;
  const weights = distances.map((distance) => Math.exp(-((distance / reach) ** 4)));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Makes each sample's log gains relative to the usual light. */
export function subtractUsualLight(heap: Heap, grid: Grid, samples: Sample[], readings: LightReading[]): void {
  const { kernels } = heap;
  const values = logGainBytes(grid) / 4;
  heap.scope(() => {
    const [usual, next, residuals, ones] = [0, 1, 2, 3].map(() => heap.zeros(4 * values));
    const sums = heap.f32(heap.temporary(12), 3);
    const compare = ({ logGains }: Sample, limit: number): number => {
      kernels.clippedResiduals(logGains, ones, usual, values, 0, 1, limit, residuals, sums.byteOffset);
      return sums[0] / values;
    };
    heap.f32(ones, values).fill(1);
    const weights = weighSamples(
      samples.map((sample) => compare(sample, Infinity)),
      readings,
    );
    for (const limit of USUAL_LIMITS) {
      kernels.copyBytes(next, usual, 4 * values);
      samples.forEach((sample, index) => {
        compare(sample, limit);
        kernels.mixValues(next, 1, residuals, weights[index], 0, values);
      });
      kernels.copyBytes(usual, next, 4 * values);
    }
    for (const { logGains } of samples) kernels.mixValues(logGains, 1, usual, -1, 0, values);
  });
}
