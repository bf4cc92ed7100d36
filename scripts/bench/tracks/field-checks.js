// What a recording's case.json may ask. Each check gives whether it holds, and its figures.
import { pairUp } from '../../../dist/analysis/linking.js';

function groupBy(rows, key) {
  const groups = new Map();
  for (const row of rows) (groups.get(row[key]) ?? groups.set(row[key], []).get(row[key])).push(row);
  return groups;
}

/** Events must cover half of each `busy` span, and touch no `quiet` one. */
export function checkEvents(events, { busy = [], quiet = [], most = Infinity }) {
  const covered = ([from, to]) =>
    events.reduce((sum, { first, last }) => sum + Math.max(0, Math.min(last, to) - Math.max(first, from) + 1), 0) /
    (to - from + 1);
  const holds = busy.every((span) => covered(span) >= 0.5) && !quiet.some(covered) && events.length <= most;
  return [holds, `${events.length} events`];
}

/** So many tracks end on the other side of a line, give or take a tenth. */
export function checkLine(seen, [axis, place, count]) {
  const sideOf = (row) => row[`c${axis}`] > place;
  const crossed = [...groupBy(seen, 'track').values()].filter((rows) => sideOf(rows[0]) !== sideOf(rows.at(-1))).length;
  return [Math.abs(crossed - count) <= count / 10, `${crossed} of ${count} cross`];
}

/** So many animals are followed, and none ranges further than a cell. */
export function checkCells(seen, [width, height, count]) {
  const tracks = [...groupBy(seen, 'track').values()];
  const rangeOf = (rows, key) => Math.max(...rows.map((row) => row[key])) - Math.min(...rows.map((row) => row[key]));
  const strays = tracks.filter((rows) => rangeOf(rows, 'cx') > width || rangeOf(rows, 'cy') > height).length;
  return [strays === 0 && tracks.length >= count, `${tracks.length} animals, of which ${strays} leave their cell`];
}

/** Of the true places, 95% have a track within `radius`, and 90% under the right number. Pairs are chosen greedily. */
export function checkPlaces(seen, truth, radius) {
  const [ours, together] = [groupBy(seen, 'frame'), new Map()];
  let found = 0;
  for (const [frame, animals] of groupBy(truth, 'frame')) {
    found += pairUp(animals, ours.get(frame) ?? [], ({ id, x, y }, { track, cx, cy }) => {
      const distance = Math.hypot(cx - x, cy - y);
      if (distance >= radius) return Infinity;
      together.set(`${id} ${track}`, (together.get(`${id} ${track}`) ?? 0) + 1);
      return distance;
    }).length;
  }
  const shared = ([{ id }], [{ track }]) => together.get(`${id} ${track}`) ?? 0;
  const pairs = pairUp(
    [...groupBy(truth, 'id').values()],
    [...groupBy(seen, 'track').values()],
    (a, b) => -shared(a, b),
  );
  const [recall, identity] = [found, pairs.reduce((sum, pair) => sum + shared(...pair), 0)].map(
    (count) => count / truth.length,
  );
  return [
    recall >= 0.95 && identity >= 0.9,
    `recall ${recall.toFixed(2)}, under the right number ${identity.toFixed(2)}`,
  ];
}
