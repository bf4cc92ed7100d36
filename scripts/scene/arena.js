// Small seeded scenes that are written as formulas, for tests that need many frames or an exact kind of trouble.
// A painter is a function of (x, y, frame index) that gives a gray level or [r, g, b].
import { gaussian, hash, smoothNoise } from './random.js';

const PERIOD = 512;

/** Gray ground with coarse and fine detail of about ±`relief` levels, which can be read between its pixels. */
export function ground(seed, { level = 140, relief = 50 } = {}) {
  const known = new Float32Array(PERIOD * PERIOD).fill(NaN);
  const at = (x, y) => {
    const place = (y & (PERIOD - 1)) * PERIOD + (x & (PERIOD - 1));
    if (Number.isNaN(known[place]))
      known[place] = 0.4 * smoothNoise(x / 3.1, y / 3.1, 2 * seed) + 0.6 * smoothNoise(x / 9.7, y / 9.7, 2 * seed + 1);
    return known[place];
  };
  const along = (x, row) =>
    at(Math.floor(x), row) * (1 - x + Math.floor(x)) + at(Math.ceil(x), row) * (x - Math.floor(x));
  return (x, y) => {
    const share = y - Math.floor(y);
    return level + relief * (along(x, Math.floor(y)) * (1 - share) + (share && along(x, Math.ceil(y)) * share));
  };
}

/** Three blades that turn before `wall`. */
export function fan(wall, [centreX, centreY], radius) {
  return (x, y, index) => {
    const [across, down] = [x - centreX, y - centreY];
    if (across * across + down * down >= radius * radius) return wall(x, y, index);
    return wall(x, y, index) - 70 / (1 + Math.exp(-4 * Math.sin(3 * Math.atan2(down, across) + 0.47 * index)));
  };
}

/** Says whether an ellipse, whose centre is `placeAt(index)`, covers a point. */
export function animal(placeAt, across, down = across) {
  const places = [];
  return (x, y, index) => {
    const place = (places[index] ??= placeAt(index));
    return ((x - place[0]) / across) ** 2 + ((y - place[1]) / down) ** 2 <= 1;
  };
}

/** A course that keeps within a picture, never rests, and hardly repeats. */
export function roaming({ width, height }) {
  return (index) => [width * (0.5 + 0.38 * Math.sin(index / 13)), height * (0.5 + 0.3 * Math.sin(index / 8.3 + 1))];
}

/** Paints a dark, speckled coat where `covers`. */
export function over(scene, covers, level = 30) {
  return (x, y, index) => (covers(x, y, index) ? level + 12 * hash(x >> 1, y >> 1, 7) : scene(x, y, index));
}

/** The pictures that the library takes. `noise` is the sensor's standard deviation in levels. */
export function shoot({ width, height, frames, noise = 1.5, seed = 1, layout = 'gray' }, painter) {
  const channels = layout === 'gray' ? 1 : 3;
  return Array.from({ length: frames }, (_, index) => {
    const data = new Uint8ClampedArray(channels * width * height);
    for (let y = 0, pixel = 0; y < height; y++) {
      for (let x = 0; x < width; x++, pixel++) {
        const [colour, grain] = [painter(x, y, index), noise && noise * gaussian(pixel, index, seed)];
        for (let channel = 0; channel < channels; channel++)
          data[channels * pixel + channel] = (typeof colour === 'number' ? colour : colour[channel]) + grain;
      }
    }
    return { width, height, layout, data: new Uint8Array(data.buffer) };
  });
}
