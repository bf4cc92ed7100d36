// Runs the objects stage on masks that are drawn exactly.
import { ObjectStage } from '../../dist/analysis/stage.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { ARENA } from '../../scripts/bench/tracks/arena.js';

const { width, height } = ARENA;
const FLOOR = 180;
const workspace = new Workspace(1);
/** More frames than the stage holds back. */
const pool = Array.from({ length: 66 }, () => workspace.heap.allocateBytes(width * height));

/** Paints `[left, top, width, height, level]`. The level FLOOR rubs out, as a thing in front would. */
export function paintBoxes(data, boxes) {
  for (const [left, top, across, down, level = 40] of boxes.filter(Boolean)) {
    const [from, to] = [left, left + across].map((x) => Math.max(0, Math.min(width, Math.round(x))));
    for (let row = Math.round(top); row < Math.round(top) + down; row++) {
      data.fill(level, row * width + from, row * width + to);
    }
  }
}

export const obstacle = (left, top, across, down) => [left, top, across, down, FLOOR];

/** `draw(index, data)` paints a frame, or gives its boxes. `marks(index, mask)` gives what the solver says of it. */
export async function analyse(count, draw, { marks = () => ({}), live, fps = 25, ...settings } = {}) {
  const [format, warnings] = [{ width, height, layout: 'gray' }, []];
  const job = { workspace, format, fps, wanted: {}, settings: { live }, warn: (warning) => warnings.push(warning) };
  const timing = { minEvent: { seconds: 0.2 }, eventGap: { seconds: 2 }, fps };
  const stage = new ObjectStage({ events: timing, ...settings }, job);
  const mask = new Uint8Array(width * height);
  const results = [];
  const take = async (batches) => {
    for await (const batch of batches) results.push(...batch);
  };
  for (let index = 0; index < count; index++) {
    const data = pool[index % pool.length];
    const boxes = draw(index, data.fill(FLOOR));
    if (Array.isArray(boxes)) paintBoxes(data, boxes);
    for (let at = 0; at < data.length; at++) mask[at] = data[at] === FLOOR ? 0 : 255;
    const frame = { stamp: { number: index, time: index / fps }, input: { ...format, data }, mask };
    await take(stage.push([{ ...frame, foreground: 1, shot: { index: 0, view: 0 }, ...marks(index, mask) }]));
  }
  await take(stage.flush());
  const objects = results.map((result) => result.objects);
  const events = [...results.flatMap((result) => result.events), ...stage.finish()];
  return { results, objects, events, warnings, tracks: [...new Set(objects.flat().map(({ track }) => track))] };
}
