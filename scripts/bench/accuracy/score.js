// Runs the default method or a peer on a case, and scores it by plain formulas.
import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PYTHON } from '../commands.js';
import { luma, reading } from './footage.js';

const PEER = fileURLToPath(new URL('../peers/opencv.py', import.meta.url));

const grayOf = ({ layout, data }) => (layout === 'gray' ? data : luma(data));

/** `counted` is 0 at the pixels to leave out. */
function errors(estimate, truth, channels = 1, counted = undefined) {
  const sums = new Array(channels).fill(0);
  let [large, count] = [0, 0];
  for (let at = 0; at < truth.length; at++) {
    if (counted?.[at] === 0) continue;
    const error = Math.abs(estimate[at] - truth[at]);
    sums[at % channels] += error;
    large += error > 20;
    count++;
  }
  // In colour, the worst channel counts.
  return { age: (channels * Math.max(...sums)) / count, peps: large / count };
}

function countMask(mask, labels) {
  const counts = { hits: 0, false: 0, missed: 0, scene: 0 };
  for (let at = 0; at < labels.length; at++) {
    if (labels[at] === 255) counts[mask[at] ? 'hits' : 'missed']++;
    else if (labels[at] <= 50) {
      counts.scene++;
      if (mask[at]) counts.false++;
    }
  }
  return counts;
}

const sumOf = (frames, key) => frames.reduce((sum, frame) => sum + frame[key], 0);

/** A scene without objects has no F, so its scores are the shares of its frames and pixels with foreground. */
function maskScores(frames) {
  const [hits, wrong, missed] = ['hits', 'false', 'missed'].map((key) => sumOf(frames, key));
  const alarms = frames.filter((frame) => frame.false > 0).length / frames.length;
  if (hits + missed === 0) return { alarms, falseShare: wrong / sumOf(frames, 'scene') };
  return {
    f: (2 * hits) / (2 * hits + wrong + missed),
    precision: hits / (hits + wrong),
    recall: hits / (hits + missed),
  };
}

/** Hands `use` a named pipe that carries the input as Y4M, which can be neither sampled nor read twice. */
async function throughPipe(input, use) {
  const folder = mkdtempSync(join(tmpdir(), 'mcur-pipe-'));
  const pipe = join(folder, 'frames');
  execFileSync('mkfifo', [pipe]);
  const output = ['-fps_mode', 'passthrough', '-f', 'yuv4mpegpipe', pipe];
  const writer = spawn('ffmpeg', ['-v', 'quiet', '-y', ...reading(input), ...output], { stdio: 'ignore' });
  return use(pipe).finally(() => (writer.kill(), rmSync(folder, { recursive: true })));
}

/**
 * Gives the `scores` that the truth allows, the `plate`, and each scored frame's pictures through `onFrame`. Without
 * `cur`, the rank is 0, which no flag allows: the light is then one gain a frame, and no tile moves.
 */
export async function score(build, prepared, { options = {}, cur = true, pipe = false, onFrame } = {}) {
  const { input, truth } = prepared;
  const plan = await build.planSolve({ ...prepared.options, ...options });
  if (!cur) plan.settings.rank = 0;
  const frames = [];
  const shots = new Set();
  const solve = (session) =>
    session.solve({
      wanted: { background: truth.background ? 'rgb' : false, mask: truth.labels !== undefined },
      async onFrame({ input: frame, background, mask, shot }) {
        const index = frames.length;
        const [labels, expected] = [truth.labels?.[index], truth.background?.[index]];
        const channels = expected?.length / (frame.width * frame.height);
        const found = {
          ...(labels && countMask(mask, labels)),
          ...(expected &&
            errors(channels === 1 ? grayOf(background) : background.data, expected, channels, truth.moves)),
        };
        frames.push(found);
        shots.add(shot.index);
        const picture = () => build.convertPicture(frame, 'rgb', session.context.workspace.heap);
        const error = labels ? found.false + found.missed : found.age;
        if (labels || expected) onFrame?.({ index, error, picture, background, expected, mask, labels });
      },
    });
  const run = (path) => build.withSession(path, plan, solve);
  const { plate } = await (pipe ? throughPipe(input, run) : run(input));
  const scores = {
    shots: shots.size,
    ...(truth.plate && errors(grayOf(plate), truth.plate)),
    ...(truth.background && { age: sumOf(frames, 'age') / frames.length }),
    ...(truth.labels && maskScores(frames)),
  };
  return { scores, plate: { ...plate, layout: 'gray', data: grayOf(plate) } };
}

export function scorePeer(name, { input, truth: { labels } }) {
  const path = extname(input) ? input : reading(input).at(-1);
  const masks = execFileSync(PYTHON, [PEER, name, path, '--masks'], { maxBuffer: 2 ** 32, stdio: 'pipe' });
  return maskScores(labels.map((frame, index) => countMask(masks.subarray(index * frame.length), frame)));
}
