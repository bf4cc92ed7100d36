// MOTA (Bernardin and Stiefelhagen, 2008) and IDF1 (Ristani et al., 2016). Pairs are chosen greedily, so a score may
// be slightly below that of an optimal assignment.
import { pairUp } from '../../../dist/analysis/linking.js';

const LEAST_OVERLAP = 0.5;

function overlap(a, b) {
  const common = (start, length) =>
    Math.max(0, Math.min(a[start] + a[length], b[start] + b[length]) - Math.max(a[start], b[start]));
  const area = common('x', 'width') * common('y', 'height');
  return area / (a.width * a.height + b.width * b.height - area);
}

/** Both are lists of `{ frame, track, x, y, width, height }`. */
export function trackScores(truth, found) {
  const [partners, together] = [new Map(), new Map()];
  let [hits, switches] = [0, 0];
  for (const frame of new Set(truth.map((box) => box.frame))) {
    const [real, ours] = [truth, found].map((boxes) => boxes.filter((box) => box.frame === frame));
    const cost = (a, b) => {
      if (overlap(a, b) < LEAST_OVERLAP) return Infinity;
      together.set(`${a.track} ${b.track}`, (together.get(`${a.track} ${b.track}`) ?? 0) + 1);
      return partners.get(a.track) === b.track ? -2 : -overlap(a, b);
    };
    for (const [a, b] of pairUp(real, ours, cost)) {
      hits++;
      if ((partners.get(a.track) ?? b.track) !== b.track) switches++;
      partners.set(a.track, b.track);
    }
  }
  const tracksOf = (boxes) => [...new Set(boxes.map(({ track }) => track))].map((track) => ({ track }));
  const shared = (a, b) => together.get(`${a.track} ${b.track}`) ?? 0;
  const identities = pairUp(tracksOf(truth), tracksOf(found), (a, b) => -shared(a, b));
  const both = truth.length + found.length;
  return {
    mota: 1 - (both - 2 * hits + switches) / truth.length,
    idf1: (2 * identities.reduce((sum, [a, b]) => sum + shared(a, b), 0)) / both,
  };
}
