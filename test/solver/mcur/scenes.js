// Runs the default method on generated scenes, and scores it against their truth.
import { separate } from '../../../dist/index.js';
import { createScene, LABELS } from '../../../scripts/scene/scene.js';

export { car, walker } from '../../../scripts/scene/scene.js';

export function film(options) {
  const scene = createScene({ frames: 60, light: 'steady', ...options });
  return { ...scene, shots: Array.from({ length: scene.frames }, (_, index) => scene.frame(index)) };
}

export function run({ width, height, shots }, options) {
  return separate(
    shots.map(({ input }) => ({ width, height, layout: 'rgb', data: input })),
    { threads: 1, ...options },
  );
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const meanError = (a, b) => a.reduce((sum, value, at) => sum + Math.abs(value - b[at]), 0) / a.length;
export const largeErrors = (a, b) => a.reduce((sum, value, at) => sum + (Math.abs(value - b[at]) > 20), 0) / a.length;
export const backgroundErrors = ({ shots }, { background }) =>
  shots.map((shot, index) => meanError(background[index].data, shot.background));

/** The share of each label's pixels that the masks set, and the F-measure, over the frames from `first` to `end`. */
export function maskScores({ shots }, { mask }, first = 0, end = shots.length) {
  const [all, set] = [new Array(256).fill(0), new Array(256).fill(0)];
  for (let index = first; index < end; index++) {
    shots[index].labels.forEach((label, pixel) => {
      all[label]++;
      set[label] += mask[index].data[pixel] / 255;
    });
  }
  const { moving, shadow, still } = LABELS;
  const shares = Object.entries(LABELS).map(([name, label]) => [name, set[label] / all[label]]);
  return {
    ...Object.fromEntries(shares),
    f: (2 * set[moving]) / (set[moving] + all[moving] + set[shadow] + set[still]),
  };
}

/** The view of a camera that is `offsetAt(index)` pixels from its place, cut `margin` pixels inside the scene. */
export function reframe(scene, margin, offsetAt) {
  const [width, height] = [scene.width - 2 * margin, scene.height - 2 * margin];
  const crop = (data, [x, y]) => {
    const channels = data.length / (scene.width * scene.height);
    const out = new Uint8Array(width * height * channels);
    for (let row = 0; row < height; row++) {
      const start = ((margin + y + row) * scene.width + margin + x) * channels;
      out.set(data.subarray(start, start + width * channels), row * width * channels);
    }
    return out;
  };
  const shots = scene.shots.map((shot, index) =>
    Object.fromEntries(Object.entries(shot).map(([name, data]) => [name, crop(data, offsetAt(index))])),
  );
  return { width, height, shots, plate: crop(scene.plate, [0, 0]) };
}

/** Paints the pixels for which `colourAt(x, y, index)` gives a colour, and lists them as [index, pixel]. */
export function paintOver({ width, height, shots }, colourAt) {
  const painted = [];
  shots.forEach(({ input }, index) => {
    for (let pixel = 0; pixel < width * height; pixel++) {
      const colour = colourAt(pixel % width, Math.floor(pixel / width), index);
      if (!colour) continue;
      input.set(Uint8ClampedArray.from(colour), 3 * pixel);
      painted.push([index, pixel]);
    }
  });
  return painted;
}
