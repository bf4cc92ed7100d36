// Scores tracks and events. docs/benchmarks.md has the commands and the figures.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { separate, separateStream } from '../../dist/index.js';
import { Summary } from '../../dist/analysis/measures/summary.js';
import { gaussian, smoothNoise } from '../scene/random.js';
import { ARENA, countSwaps, paint, walk } from './tracks/arena.js';
import { trackScores } from './tracks/mot.js';

const readNumbers = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));

async function find(name, input, options) {
  const rows = [];
  for await (const result of separateStream(input, { emit: [name], ...options })) rows.push(...result[name]);
  return rows;
}

/** `boxes` is in MOTChallenge's form. */
async function people(video, boxes) {
  const truth = readNumbers(boxes).map(([frame, track, x, y, width, height]) => ({
    frame: frame - 1,
    track,
    x: x - 1,
    y: y - 1,
    width,
    height,
  }));
  const { mota, idf1 } = trackScores(truth, await find('objects', video));
  return `MOTA ${mota.toFixed(3)}, IDF1 ${idf1.toFixed(3)}`;
}

/** The distance, and the seconds in the middle quarter of the box around the true path. */
function summaryOf(objects, truth) {
  const isCentral = (key) => {
    const [least, most] = [Math.min, Math.max].map((pick) => pick(...truth.map((row) => row[key])));
    return (place) => Math.abs(place - (least + most) / 2) < (most - least) / 4;
  };
  const [across, down] = [isCentral('cx'), isCentral('cy')];
  const zones = [{ name: 'centre', contains: (x, y) => across(x) && down(y), depth: Infinity }];
  const summary = new Summary({ zones, scale: { x: 1, y: 1 }, pixelSize: { size: 1, unit: 'px' }, hasAnimals: true });
  for (const object of objects)
    summary.add({ stamp: { number: object.frame, time: object.time }, shot: { index: 0 }, objects: [object] });
  const [row] = summary.finish();
  return `${row.distance.toFixed(0)} pixels, ${row.centre_seconds.toFixed(2)} s in the centre`;
}

/** `places` is a CSV of Tracktor's, whose frames count from 1. */
async function animal(video, places) {
  const objects = await find('objects', video, { maxObjects: 1 });
  const byFrame = new Map(objects.map((object) => [object.frame + 1, object]));
  const rows = readNumbers(places).slice(1);
  const errors = rows.map(([, frame, x, y]) => Math.hypot(byFrame.get(frame)?.cx - x, byFrame.get(frame)?.cy - y));
  const share = errors.filter((error) => error <= 10).length / errors.length;
  const truth = rows.flatMap(([, frame, cx, cy]) =>
    byFrame.has(frame) ? { ...byFrame.get(frame), cx, cy, state: 'seen' } : [],
  );
  return [
    `${new Set(objects.map(({ track }) => track)).size} track, within 10 pixels in ${(100 * share).toFixed(2)}% of frames`,
    `mcur     ${summaryOf(
      objects.filter(({ frame }) => frame <= truth.at(-1).frame),
      truth,
    )}`,
    `Tracktor ${summaryOf(truth, truth)}`,
  ].join('\n');
}

async function arena(count = 10) {
  const { width, height } = ARENA;
  const floor = Float32Array.from(
    { length: width * height },
    (_, at) => 170 + 12 * smoothNoise((at % width) / 6, at / width / 6, 0),
  );
  const noise = Float32Array.from({ length: 2 * floor.length }, (_, at) => 2 * gaussian(at, 0, 1));
  const total = { swaps: 0, crossings: 0 };
  for (let seed = 0; seed < Number(count); seed++) {
    const truth = walk(seed, 500);
    const frames = truth.map((animals, index) => {
      const levels = paint(floor.slice(), animals, 50).map(
        (level, at) => level + noise[at + ((7919 * index) % floor.length)],
      );
      return { width, height, layout: 'gray', data: Uint8Array.from(levels) };
    });
    const { objects } = await separate(frames, { emit: ['objects'], maxObjects: 4 });
    const counts = countSwaps(
      truth,
      truth.map((_, index) => objects.filter(({ frame }) => frame === index)),
    );
    if (counts.swaps > 0) console.log(`arena ${seed}: ${counts.swaps} changes`);
    for (const name in total) total[name] += counts[name];
  }
  return `${total.swaps} changes of number in ${total.crossings} crossings`;
}

/** A folder in CDnet's layout. Its labelled frames with foreground make the true events, at 25 frames a second. */
async function events(folder) {
  const [from, to] = readFileSync(join(folder, 'temporalROI.txt'), 'utf8').trim().split(/\s+/).map(Number);
  const truth = [];
  for (const name of readdirSync(join(folder, 'groundtruth')).sort()) {
    const frame = Number(/\d+/.exec(name)?.[0]);
    if (!(frame >= from && frame <= to)) continue;
    if (
      !(
        await sharp(join(folder, 'groundtruth', name))
          .raw()
          .toBuffer()
      ).includes(255)
    )
      continue;
    if (frame - truth.at(-1)?.last <= 50) truth.at(-1).last = frame;
    else truth.push({ first: frame, last: frame });
  }
  const found = (await find('events', join(folder, 'input'))).filter(({ first, last }) => last >= from && first <= to);
  const spans = (list) => list.map(({ first, last }) => `${Math.max(from, first)}-${Math.min(to, last)}`).join(' ');
  return `labels ${spans(truth)}\nfound  ${spans(found)}`;
}

const [name, ...args] = process.argv.slice(2);
const task = { people, animal, arena, events }[name];
if (!task) console.error('usage: tracks.js people VIDEO BOXES | animal VIDEO CSV | arena [COUNT] | events FOLDER');
else console.log(await task(...args));
