// The cases that are made from SBI and CDnet. `prepare` gives the path of its input, and its truth by kind: `plate` (one
// gray image), `background` (gray or RGB, one a frame) and `labels` (CDnet's, one image a frame).
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { ffmpeg, luma, once, readClip, reading, readLabels, writeClip } from './footage.js';
import { stage, STAGED } from './staged.js';

const SBI = ['CAVIAR1', 'CaVignal', 'HighwayII', 'IBMtest2'];
const CDNET = ['highway', 'office', 'pedestrians', 'traffic'];
const RELIT_FRAMES = 300;

/** The gain at a time, row and column that each run from 0 to 1: one number, or one each for R, G and B. */
const LIGHTS = {
  dusk: (t) => 1 - 0.5 * t,
  switch: (t, y, x) => (t < 0.55 ? 1 : 0.45 + 0.4 * x),
  cloud: (t, y, x) => 1 - 0.45 * Math.exp(-((x - 1.6 * t + 0.3) ** 2 + 0.5 * (y - 0.5) ** 2) / 0.06),
};
const OTHER_LIGHTS = {
  flicker: (t, y, x) => 0.85 + 0.12 * Math.sin(700 * t) * (1 - 0.6 * x),
  lamp: (t, y, x) => 0.6 + (Math.floor(5 * t) % 2) * 0.4 * Math.exp(-((x - 0.7) ** 2 + (y - 0.3) ** 2) / 0.08),
  spot: (t, y, x) => 0.6 + 0.4 * Math.exp(-((x - t) ** 2 + (y - 0.5 - 0.3 * Math.sin(6 * t)) ** 2) / 0.03),
  bands: (t, y, x) => 0.78 + 0.2 * Math.sin(9 * (x + 0.6 * y) - 12 * t),
  orange: (t) => [1, 1 - 0.25 * t, 1 - 0.55 * t],
};

const scaled = (factor, flags) => `scale=2*trunc(iw*${factor / 2}):2*trunc(ih*${factor / 2}):flags=${flags}`;
const resizing = (factor) => ({ input: scaled(factor, 'bicubic'), labels: scaled(factor, 'neighbor') });

/** ffmpeg filters. The plate takes the input's unless it has its own. */
const COPIES = {
  smaller: resizing(0.625),
  larger: resizing(2),
  noisier: { input: 'format=gbrp,noise=alls=14:allf=t', plate: 'null', labels: 'null' },
  darker: { input: 'format=rgb24,lutrgb=r=val*0.4+0.5:g=val*0.4+0.5:b=val*0.4+0.5', labels: 'null' },
  reversed: { input: 'reverse', labels: 'null' },
};

function relight({ width, height, frames }, light) {
  const channels = frames[0].length / (width * height);
  const lit = frames.map((frame, index) => {
    const out = new Uint8ClampedArray(frame.length);
    for (let pixel = 0, at = 0; at < frame.length; pixel++) {
      const [y, x] = [Math.floor(pixel / width) / (height - 1), (pixel % width) / (width - 1)];
      const gain = light(index / (frames.length - 1), y, x);
      for (let channel = 0; channel < channels; channel++, at++) out[at] = frame[at] * (gain[channel] ?? gain);
    }
    return new Uint8Array(out.buffer);
  });
  return { width, height, frames: lit };
}

export function listCases(data, cache) {
  const inputOf = (folder) => [join(folder, 'input.mkv'), join(folder, 'input')].find(existsSync);
  const truthOf = (key, make) =>
    deserialize(readFileSync(once(join(cache, `${key}.truth`), (path) => writeFileSync(path, serialize(make())))));

  const sequence = (set, name, copy) => ({
    group: copy ? 'copies' : set,
    name: copy ? `${name} ${copy}` : name,
    prepare() {
      const [folder, key, filters] = [join(data, set, name), `${name}-${copy ?? 'own'}`, COPIES[copy] ?? {}];
      const format = inputOf(folder).endsWith('.mkv') ? 'gray' : 'yuvj420p';
      const recode = (path) => ffmpeg([...reading(inputOf(folder)), '-vf', filters.input, '-pix_fmt', format, path]);
      const inOrder = (frames) => (copy === 'reversed' ? frames.reverse() : frames);
      const truth = truthOf(key, () =>
        set === 'sbi'
          ? { plate: luma(readClip(join(folder, 'GT.png'), 'rgb24', filters.plate ?? filters.input).frames[0]) }
          : { labels: inOrder(readLabels(folder, filters.labels).frames) },
      );
      return { input: copy ? once(join(cache, `${key}.y4m`), recode) : inputOf(folder), truth };
    },
  });

  /** A case whose input and truth are made together. */
  const made = (group, name, extension, make) => ({
    group,
    name,
    prepare() {
      const key = name.replaceAll(' ', '-');
      const input = join(cache, key + extension);
      return { input, truth: truthOf(key, () => make(input)) };
    },
  });

  /** Gives a clip and its true plate, in gray unless `colour`. */
  const unlit = (name, colour) => {
    const inGray = (clip) => ({ ...clip, frames: clip.frames.map(luma) });
    if (name in STAGED) {
      const { clip, truth } = stage(data, STAGED[name]);
      return [inGray(clip), truth.plate];
    }
    const folder = join(data, 'sbi', name);
    const [clip, plate] = [inputOf(folder), join(folder, 'GT.png')]
      .map((path) => readClip(path, 'rgb24', `trim=end_frame=${RELIT_FRAMES}`))
      .map((read) => (colour ? read : inGray(read)));
    return [clip, plate.frames[0]];
  };

  const relit = (group, name, [lightName, light]) =>
    made(group, `${name} ${lightName}`, '.mkv', (input) => {
      const [clip, plate] = unlit(name, Array.isArray(light(0, 0, 0)));
      writeClip(input, relight(clip, light), '-c:v', 'ffv1', '-color_range', 'pc');
      return { background: relight({ ...clip, frames: clip.frames.map(() => plate) }, light).frames };
    });

  const staged = (name) =>
    made('staged', name, '.avi', (input) => {
      const { clip, truth } = stage(data, STAGED[name]);
      writeClip(input, clip, '-c:v', 'mjpeg', '-q:v', '2', '-pix_fmt', 'yuvj420p');
      return truth;
    });

  const sequences = (copy) => [
    ...SBI.map((name) => sequence('sbi', name, copy)),
    ...CDNET.map((name) => sequence('cdnet', name, copy)),
  ];
  return [
    ...sequences(),
    ...Object.entries(LIGHTS).map((light) => relit('relit', 'HighwayII', light)),
    ...Object.entries(OTHER_LIGHTS).flatMap((light) =>
      (light[0] === 'orange' ? ['CaVignal', 'IBMtest2'] : ['HighwayII', 'CaVignal']).map((name) =>
        relit('lights', name, light),
      ),
    ),
    ...['CaVignal', 'CAVIAR1', 'crowd', 'jam'].flatMap((name) =>
      ['switch', 'cloud'].map((light) => relit('lights', name, [light, LIGHTS[light]])),
    ),
    ...Object.keys(STAGED).map(staged),
    ...Object.keys(COPIES).flatMap(sequences),
  ];
}
