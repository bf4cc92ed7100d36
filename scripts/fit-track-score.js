// Fits the weights of the tracker's score (src/analysis/score.ts) by logistic regression, and prints them.
//   node scripts/fit-track-score.js CLIP...
// A clip is a folder with input.* and either labels.mkv, in which 255 is an object and up to 50 is the scene, or a
// case.json with `busy` and `quiet` spans of frames. Nothing is random, so the same clips give the same weights.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Matrix, solve } from 'ml-matrix';
import { couldMakeEvent } from '../dist/analysis/rows.js';
import { TUNING } from '../dist/analysis/tuning.js';
import { planSolve } from '../dist/jobs/plan.js';
import { withSession } from '../dist/jobs/session.js';
import { findFfmpeg } from '../dist/media/ffmpeg/program.js';

/**
 * What is expected before any data, and how firmly, in clips. Labelled clips hold many lasting ghosts, and little rain
 * and few faint specks, so alone they would count a long life against a track.
 */
const PRIOR = [
  ['constant', -6.8, 20],
  ['evidence', 1, 20],
  ['continuity', 0.8, 200],
  ['travel', 1, 50],
  ['contrast', 1, 20],
  ['area', 0.6, 20],
  ['cost', -1.3, 1],
  ['cropped', -2.5, 1],
  ['smallness', 2.4, 50],
  ['newcomers', -0.3, 20],
].map(([name, weight, strength]) => ({ name, weight, strength }));
/** An hour is empty only if no frame of it makes an event, so a quiet clip counts as this many others. */
const QUIET_CLIPS = 8;
const ROUNDS = 25;

/** For each track in a frame, by the labels under its blobs. */
function byLabels(path) {
  const flags = ['-v', 'error', '-i', path, ...'-vsync 0 -f rawvideo -pix_fmt gray -'.split(' ')];
  const labels = execFileSync(findFfmpeg().path, flags, { maxBuffer: 2 ** 31 });
  return ({ stamp, input: { width, height }, found: { blobs, runs }, candidates }) => {
    const counts = blobs.map(() => [0, 0]);
    for (let at = 0; at < runs.length; at += 4) {
      const row = (stamp.number * height + runs[at]) * width;
      for (const label of labels.subarray(row + runs[at + 1], row + runs[at + 2]))
        if (label === 255 || label <= 50) counts[runs[at + 3]][Number(label === 255)]++;
    }
    return candidates.flatMap(([{ merit }, { part }]) => {
      const [scene, object] = [0, 1].map((kind) => part?.blobs.reduce((sum, blob) => sum + counts[blob][kind], 0));
      // Masks are scored by pixels and tracks by objects, and the root of the area is between the two.
      const weight = Math.sqrt(scene + object);
      return weight > 0 ? { features: merit.features, isObject: 2 * object > scene, bar: 0, weight } : [];
    });
  };
}

/** In a quiet span no track should make an event, and in a busy one the largest should. */
function bySpans({ busy = [], quiet = [] }) {
  return ({ stamp: { number }, candidates }) => {
    const isIn = (spans) => spans.some(([first, last]) => number >= first && number <= last);
    const moving = candidates.filter(([subject, sighting]) => couldMakeEvent(subject, sighting));
    const chosen = isIn(quiet) ? moving : moving.sort((a, b) => b[1].area - a[1].area).slice(0, Number(isIn(busy)));
    return chosen.map(([{ merit }]) => ({
      features: merit.features,
      isObject: !isIn(quiet),
      bar: TUNING.sure,
      weight: 1,
    }));
  };
}

async function examplesOf(folder) {
  const [labels, spans] = ['labels.mkv', 'case.json'].map((name) => join(folder, name));
  const judge = existsSync(labels) ? byLabels(labels) : bySpans(JSON.parse(readFileSync(spans, 'utf8')));
  const input = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('input.')),
  );
  const examples = [];
  const onFrame = async (frame) => void examples.push(...judge(frame));
  await withSession(input, await planSolve({ threads: 1 }), (session) =>
    session.solve({ wanted: { background: false, mask: false }, findsObjects: true, onFrame }),
  );
  const total = examples.reduce((sum, { weight }) => sum + weight, 0);
  const isQuiet = examples.every(({ isObject, bar }) => bar > 0 && !isObject);
  return examples.map((example) => ({ ...example, weight: ((isQuiet ? QUIET_CLIPS : 1) * example.weight) / total }));
}

/** By Newton's method, in half steps. */
function fit(examples) {
  let weights = PRIOR.map(({ weight }) => weight);
  for (let round = 0; round < ROUNDS; round++) {
    const gradient = PRIOR.map(({ weight, strength }, at) => strength * (weight - weights[at]));
    const hessian = Matrix.diag(PRIOR.map(({ strength }) => strength)).to2DArray();
    for (const { features, isObject, bar, weight } of examples) {
      const chance = 1 / (1 + Math.exp(bar - features.reduce((sum, value, at) => sum + weights[at] * value, 0)));
      features.forEach((value, row) => {
        gradient[row] += weight * (isObject - chance) * value;
        features.forEach((other, column) => (hessian[row][column] += weight * chance * (1 - chance) * value * other));
      });
    }
    const step = solve(hessian, Matrix.columnVector(gradient)).to1DArray();
    weights = weights.map((weight, at) => weight + step[at] / 2);
  }
  return weights;
}

const examples = [];
for (const folder of process.argv.slice(2)) examples.push(await examplesOf(folder));
for (const [at, weight] of fit(examples.flat()).entries()) console.log(PRIOR[at].name.padEnd(12), weight.toFixed(2));
