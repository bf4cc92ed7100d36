// Runs the objects stage on masks that are drawn exactly.
import { ObjectStage } from '../../dist/analysis/stage.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { ARENA } from '../../scripts/bench/tracks/arena.js';

const { width, height } = ARENA;
const FLOOR = 180;
const workspace = new Workspace(1);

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

/** `draw(index, data)` paints a frame, or gives its boxes. `marks(index)` gives what the solver says of it. */
export async function analyse(count, draw, { marks = () => ({}), live, fps = 25, ...settings } = {}) {
  const job = { workspace, wanted: { mask: true }, settings: { live } };
  const stage = new ObjectStage({ minEvent: { seconds: 0.2 }, eventGap: { seconds: 2 }, ...settings }, job, fps);
  const [data, mask] = [0, 1].map(() => new Uint8Array(width * height));
  const results = [];
  const take = async (batches) => {
    for await (const batch of batches) results.push(...batch);
  };
  for (let index = 0; index < count; index++) {
    const boxes = draw(index, data.fill(FLOOR));
    if (Array.isArray(boxes)) paintBoxes(data, boxes);
    for (let at = 0; at < data.length; at++) mask[at] = data[at] === FLOOR ? 0 : 255;
    const frame = { stamp: { number: index, time: index / fps }, input: { width, height, layout: 'gray', data }, mask };
    await take(stage.push([{ ...frame, foreground: 1, shot: { index: 0, view: 0 }, ...marks(index) }]));
  }
  await take(stage.flush());
  const objects = results.map((result) => result.objects);
  const events = [...results.flatMap((result) => result.events), ...stage.finish()];
  return { results, objects, events, tracks: [...new Set(objects.flat().map(({ track }) => track))] };
}
