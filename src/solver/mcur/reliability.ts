import type { SolveJob } from '../method.js';
import type { Stage } from '../stage.js';
import type { ViewFrame } from './frames.js';

const MOST_LISTED = 5;

/** Says, once, which frames the background does not explain. */
export function reliabilityWarning(job: SolveJob): Stage<ViewFrame, ViewFrame> {
  const listed: [first: number, last: number][] = [];
  let [stretches, wasUnreliable] = [0, false];
  return {
    delay: 0,
    async *push(frames) {
      for (const { unreliable = false, stamp } of frames) {
        if (unreliable && !wasUnreliable && ++stretches <= MOST_LISTED) listed.push([stamp.number, stamp.number]);
        if (unreliable && stretches <= MOST_LISTED) listed[stretches - 1][1] = stamp.number;
        wasUnreliable = unreliable;
      }
      yield frames;
    },
    async *flush() {
      if (stretches === 0) return yield* [];
      const frames = listed.map((range) => range.join(' to ')).join(', ');
      const others = stretches > MOST_LISTED ? ` and ${stretches - MOST_LISTED} more stretches` : '';
      const cause = job.settings.plate
        ? '--plate may show another view'
        : 'the view is blocked, or the camera moves through the scene';
      job.warn(
        `the background explains little of frames ${frames}${others}, so their results are unreliable; ${cause}`,
      );
    },
  };
}
