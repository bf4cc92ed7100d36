// Runs the default method on a case, and scores it by plain formulas.
import { convertPicture } from '../../../dist/frames/convert.js';
import { planSolve } from '../../../dist/jobs/plan.js';
import { withSession } from '../../../dist/jobs/session.js';
import { luma } from './footage.js';

const grayOf = ({ layout, data }) => (layout === 'gray' ? data : luma(data));

function errors(estimate, truth, channels = 1) {
  const sums = new Array(channels).fill(0);
  let large = 0;
  for (let at = 0; at < truth.length; at++) {
    const error = Math.abs(estimate[at] - truth[at]);
    sums[at % channels] += error;
    large += error > 20;
  }
  // In colour, the worst channel counts.
  return { age: (channels * Math.max(...sums)) / truth.length, peps: large / truth.length };
}

function countMask(mask, labels) {
  const counts = { hits: 0, false: 0, missed: 0 };
  for (let at = 0; at < labels.length; at++) {
    if (labels[at] === 255) counts[mask[at] ? 'hits' : 'missed']++;
    else if (mask[at] && labels[at] <= 50) counts.false++;
  }
  return counts;
}

/**
 * Gives the `scores` that the truth allows, the `plate`, and each scored frame's pictures through `onFrame`. Without
 * `cur`, the rank is 0, which no flag allows: the light is then one gain a frame.
 */
export async function score({ input, truth }, { options = {}, cur = true, onFrame } = {}) {
  const plan = await planSolve(options);
  if (!cur) plan.settings.rank = 0;
  const total = { hits: 0, false: 0, missed: 0, age: 0 };
  let index = 0;
  const { plate } = await withSession(input, plan, (session) =>
    session.solve({
      wanted: { background: truth.background ? 'rgb' : false, mask: truth.labels !== undefined },
      async onFrame({ input: frame, background, mask }) {
        const [labels, expected] = [truth.labels?.[index], truth.background?.[index]];
        const found = labels
          ? countMask(mask, labels)
          : expected && errors(background.data, expected, expected.length / (frame.width * frame.height));
        for (const name in total) total[name] += found?.[name] ?? 0;
        const picture = () => convertPicture(frame, 'rgb', session.context.workspace.heap);
        if (found)
          onFrame?.({
            index,
            error: found.age ?? found.false + found.missed,
            picture,
            background,
            expected,
            mask,
            labels,
          });
        index++;
      },
    }),
  );
  const scores = truth.plate ? errors(grayOf(plate), truth.plate) : {};
  if (truth.background) scores.age = total.age / index;
  if (truth.labels) {
    scores.f = (2 * total.hits) / (2 * total.hits + total.false + total.missed);
    scores.precision = total.hits / (total.hits + total.false);
    scores.recall = total.hits / (total.hits + total.missed);
  }
  return { scores, plate: { ...plate, layout: 'gray', data: grayOf(plate) } };
}
