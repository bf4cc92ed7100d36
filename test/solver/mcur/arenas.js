// Runs the default method on the scenes of scripts/scene/arena.js, and scores it against their formulas.
import { separate } from '../../../dist/index.js';
import { shoot } from '../../../scripts/scene/arena.js';

export const SIZE = { width: 160, height: 120 };

export function filmAndSeparate(frames, painter, { noise, size = SIZE, ...options } = {}) {
  return separate(shoot({ ...size, frames, noise }, painter), { threads: 1, emit: ['mask'], ...options });
}

/** The F-measure of the masks over the frames that `counts`, where `covers(x, y, index)` is the truth. */
export function fMeasure(masks, covers, counts = () => true) {
  let [hits, wrong] = [0, 0];
  masks.forEach(({ width, data }, index) => {
    for (let at = 0; counts(index) && at < data.length; at++) {
      const [isTrue, isSet] = [covers(at % width, Math.floor(at / width), index), data[at] > 0];
      hits += isTrue && isSet;
      wrong += isTrue !== isSet;
    }
  });
  return (2 * hits) / (2 * hits + wrong);
}

export const framesWithForeground = ({ metrics }) => metrics.filter(({ foreground }) => foreground > 0).length;

/** The mean error of a gray picture against `painter`, over the pixels that `counts`. */
export function errorOf({ width, data }, painter, counts = () => true) {
  let [sum, count] = [0, 0];
  data.forEach((level, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    if (counts(x, y)) [sum, count] = [sum + Math.abs(level - painter(x, y)), count + 1];
  });
  return sum / count;
}
