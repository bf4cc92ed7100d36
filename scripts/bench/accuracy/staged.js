// Scenes that the data lacks, made from it: people and cars are cut out by their true masks, and replayed over real
// empty footage. The truth is then known, and the textures and the noise are real.
import { join } from 'node:path';
import { luma, readClip } from './footage.js';

const FRAMES = 300;

/** Where things move in each source. */
const ACTS = {
  reader: { folder: 'cdnet/office', first: 600, end: 1200 },
  entrance: { folder: 'cdnet/office', first: 585, end: 700 },
  walkers: { folder: 'cdnet/pedestrians', first: 440, end: 700 },
  corridor: { folder: 'sbi/IBMtest2', first: 0, end: 90 },
  cars: { folder: 'cdnet/highway', first: 600, end: 950 },
};

const OFFICE = { folder: 'cdnet/office', frames: 300 };
const LAWN = { folder: 'cdnet/pedestrians', frames: 280 };
const HALL = { file: 'clips/one-by-one-person-detection.mp4', frames: 12 };

/**
 * A layer replays an act to and fro, `zoom` times its size, from a `phase` of 0 to 2. Its centre is at `x` and `y`, and
 * swings by `sway`, all in shares of the picture. It freezes between the frames of `rest`.
 * `shadow` and `gloss` are the shares of light that shadows take and that the floor reflects. With `metering`,
 * the camera brightens the picture as it fills with dark things.
 */
// prettier-ignore
export const STAGED = {
  crowd: { set: OFFICE, size: [360, 240], shadow: 0.15, layers: Array.from({ length: 12 }, (_, index) => ({
    act: ['walkers', 'corridor', 'entrance'][index % 3], zoom: [2, 1.3, 1][index % 3], phase: 0.37 * index,
    x: 0.2 + 0.055 * index, y: [0.75, 0.6, 0.55][index % 3], sway: 0.3, tint: index % 4 })) },
  near: { set: OFFICE, size: [200, 164], metering: 0.3, shadow: 0.2, layers: [
    { act: 'reader', zoom: 1.7, phase: 0.1, x: 0.3, y: 0.75, sway: 0.25 },
    { act: 'reader', zoom: 2, phase: 1.3, x: 0.75, y: 0.8, sway: 0.5, tint: 1 }] },
  jam: { set: LAWN, size: [320, 240], layers: [0, 1, 2, 3].map((index) => ({
    act: 'cars', zoom: 2, phase: 0.45 * index, x: 0.4 + 0.15 * index, y: 0.4, sway: 0, tint: index })) },
  waiting: { set: OFFICE, size: [360, 240], noise: 1.5, shadow: 0.2, layers: [
    { act: 'entrance', zoom: 1, phase: 0.6, x: 0.75, y: 0.55, sway: 0.4, tint: 3, rest: [0, 235] },
    { act: 'corridor', zoom: 1, phase: 0.1, x: 0.3, y: 0.4, sway: 0.2, rest: [50, 300] },
    { act: 'walkers', zoom: 2, phase: 0.3, x: 0.5, y: 0.7, sway: 0 }] },
  parking: { set: LAWN, size: [360, 240], noise: 1.5, layers: [
    { act: 'cars', zoom: 1.3, phase: 0.5, x: 0.45, y: 0.5, sway: 0, rest: [0, 210] },
    { act: 'walkers', zoom: 1.5, phase: 0.1, x: 0.5, y: 0.6, sway: 0 }] },
  station: { set: HALL, size: [720, 576], noise: 2, shadow: 0.28, gloss: 0.2, layers: [
    { act: 'entrance', zoom: 1, phase: 0, x: 0.4, y: 0.45, sway: 0.3, tint: 3 },
    { act: 'walkers', zoom: 2, phase: 0.2, x: 0.5, y: 0.6, sway: 0 },
    { act: 'corridor', zoom: 1.2, phase: 0.5, x: 0.6, y: 0.4, sway: 0.2 }] },
};

const toAndFro = (position, length) => Math.min(length - 1, Math.floor(length * (1 - Math.abs((position % 2) - 1))));

function readAct(data, { folder, first, end }) {
  const part = `trim=start_frame=${first}:end_frame=${end}`;
  const labels = readClip(join(data, folder, 'groundtruth'), 'gray', part).frames;
  return { ...readClip(join(data, folder, 'input'), 'rgb24', part), labels };
}

/** Paints one layer over `rgb` and `labels`, and adds its shadow and its reflection to `floor`. */
function paintLayer({ size: [width, height], gloss = 0 }, layer, act, frame, { rgb, labels, floor }) {
  const { zoom, phase, sway, tint = 0, rest = [0, 0] } = layer;
  const index = frame - Math.max(0, Math.min(frame, rest[1]) - rest[0]);
  const moment = toAndFro(phase + index / act.frames.length, act.frames.length);
  const [source, truth] = [act.frames[moment], act.labels[moment]];
  const left = width * (layer.x + sway * Math.sin(index / (25 + 9 * phase) + 5 * phase)) - (zoom * act.width) / 2;
  const top = height * layer.y - (zoom * act.height) / 2;
  const feet = top + (zoom * truth.lastIndexOf(255)) / act.width;
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const [column, row] = [Math.floor((x - left) / zoom), Math.floor((y - top) / zoom)];
      const from = row * act.width + column;
      if (column < 0 || column >= act.width || !(truth[from] >= 170)) continue;
      if (truth[from] === 170) labels[pixel] ||= 170;
      if (truth[from] === 170) continue;
      labels[pixel] = 255;
      const colour = [0, 1, 2].map((channel) => source[3 * from + (tint === 3 ? 1 : (channel + tint) % 3)]);
      rgb.set(colour, 3 * pixel);
      const [across, down] = [Math.round(x + 0.9 * (feet - y)), Math.round(feet + 0.35 * (feet - y))];
      if (across < width && down < height) floor.shadow[down * width + across] = 1;
      const mirrored = Math.round(2 * feet - y) * width + x;
      if (gloss === 0 || mirrored >= width * height) continue;
      floor.gloss[mirrored] = gloss * Math.max(0, 1 - (feet - y) / (90 * zoom));
      floor.colour.set(colour, 3 * mirrored);
    }
  }
}

/** A penumbra: an exponential blur each way, in place. */
function soften(values, width, keep) {
  for (const step of [1, width]) {
    for (let at = step; at < values.length; at++) values[at] += keep * (values[at - step] - values[at]);
    for (let at = values.length - step - 1; at >= 0; at--) values[at] += keep * (values[at + step] - values[at]);
  }
}

export function stage(data, scene) {
  const { set, size, layers, shadow = 0, metering = 0, noise = 0 } = scene;
  const [width, height] = size;
  const pixels = width * height;
  const source = set.file ? join(data, set.file) : join(data, set.folder, 'input');
  const empty = readClip(source, 'rgb24', `trim=end_frame=${set.frames},scale=${width}:${height}`).frames;
  const acts = new Map([...new Set(layers.map(({ act }) => act))].map((act) => [act, readAct(data, ACTS[act])]));
  const mean = new Float32Array(3 * pixels);
  for (const frame of empty) frame.forEach((level, at) => (mean[at] += level / empty.length));
  const truth = { plate: luma(mean), labels: [] };
  let seed = 1;
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;

  const frames = Array.from({ length: FRAMES }, (_, index) => {
    const [rgb, labels] = [
      Uint8ClampedArray.from(empty[toAndFro(index / empty.length, empty.length)]),
      new Uint8Array(pixels),
    ];
    const floor = { shadow: new Float32Array(pixels), gloss: new Float32Array(pixels), colour: rgb.slice() };
    for (const layer of layers) paintLayer(scene, layer, acts.get(layer.act), index, { rgb, labels, floor });
    soften(floor.shadow, width, 1 - 150 / width);
    soften(floor.gloss, width, 0.6);
    const gain = 1 + (metering * labels.reduce((sum, label) => sum + (label === 255), 0)) / pixels;
    for (let pixel = 0, at = 0; pixel < pixels; pixel++) {
      const [dark, shine] = labels[pixel] === 255 ? [0, 0] : [shadow * floor.shadow[pixel], floor.gloss[pixel]];
      const grain = 2 * noise * (uniform() + uniform() + uniform() - 1.5);
      for (const end = at + 3; at < end; at++) {
        rgb[at] = gain * (1 - dark) * (rgb[at] + shine * (floor.colour[at] - rgb[at])) + grain;
      }
    }
    truth.labels.push(labels);
    return new Uint8Array(rgb.buffer);
  });
  return { clip: { width, height, frames }, truth };
}
