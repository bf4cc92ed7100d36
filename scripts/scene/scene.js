// A seeded street scene whose true background and masks are known, for the fixture, the tests and the benchmarks.
import { PASSERS_BY } from './actors.js';
import { gaussian } from './random.js';
import { cover, paint } from './shapes.js';
import { street } from './street.js';

export { car, walker } from './actors.js';

/** The gain at a time, column and row that each run from 0 to 1: one number, or one each for R, G and B. */
export const LIGHTS = {
  steady: () => 1,
  cloud: (time, x, y) => 1 - 0.3 * Math.exp(-((x - 2 * time + 0.5) ** 2 + 0.3 * (y - 0.6) ** 2) / 0.1),
  dusk: (time) => 1 - 0.5 * time,
  switch: (time, x) => (time < 0.55 ? 1 : 0.45 + 0.4 * x),
  sunset: (time) => [1, 1 - 0.25 * time, 1 - 0.5 * time],
};

/** CDnet's labels. A pixel that an actor covers in part is `unknown`. */
export const LABELS = { still: 0, shadow: 50, unknown: 170, moving: 255 };

const SHADOW_BLUR = 4;

function labelOf(opacity, shadow) {
  if (opacity > 0.8) return LABELS.moving;
  if (opacity > 0.1) return LABELS.unknown;
  return shadow > 0.2 ? LABELS.shadow : LABELS.still;
}

const toBytes = (levels) => new Uint8Array(new Uint8ClampedArray(levels).buffer);

/**
 * Gives `plate`, the empty scene in full light, and `frame(index)`, which draws `input` and its true `background` as
 * RGB bytes and its `labels` as one byte a pixel.
 *
 * `noise` is the sensor's standard deviation in levels, `light` a name from LIGHTS or such a function, `shadow` the
 * share of light that a cast shadow takes, and `actors` a list made by `walker` and `car`.
 */
export function createScene(options = {}) {
  const { width = 320, height = 180, frames = 120, seed = 1, noise = 2, shadow = 0.3 } = options;
  const { light = 'cloud', actors = PASSERS_BY } = options;
  const gainAt = typeof light === 'function' ? light : LIGHTS[light];
  const size = { width, height };
  const pixels = width * height;
  const empty = new Float32Array(3 * pixels);
  for (const shape of street(seed)) paint(size, empty, shape);

  function frame(index) {
    const time = index / Math.max(1, frames - 1);
    const poses = actors.map((actor) => actor(time));
    const [opacity, shadows] = [new Float32Array(pixels), new Float32Array(pixels)];
    for (const shape of shadow > 0 ? poses.flatMap((pose) => pose.shadows) : []) {
      cover(size, shape, SHADOW_BLUR, (pixel, coverage) => (shadows[pixel] = Math.max(shadows[pixel], coverage)));
    }
    const input = empty.map((level, at) => level * (1 - shadow * shadows[Math.floor(at / 3)]));
    for (const shape of poses.flatMap((pose) => pose.shapes)) paint(size, input, shape, opacity);

    const background = empty.slice();
    const labels = new Uint8Array(pixels);
    for (let pixel = 0; pixel < pixels; pixel++) {
      const gains = gainAt(time, (pixel % width) / width, Math.floor(pixel / width) / height);
      const grain = noise * gaussian(pixel, index, seed);
      for (let channel = 0; channel < 3; channel++) {
        const gain = typeof gains === 'number' ? gains : gains[channel];
        input[3 * pixel + channel] = input[3 * pixel + channel] * gain + grain;
        background[3 * pixel + channel] *= gain;
      }
      labels[pixel] = labelOf(opacity[pixel], shadows[pixel]);
    }
    return { input: toBytes(input), background: toBytes(background), labels };
  }

  return { width, height, frames, plate: toBytes(empty), frame };
}
