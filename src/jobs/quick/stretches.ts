// Chooses what a quick scan decodes. A group is a key frame with the frames up to the next one.
import type { FrameIndex, Stretch } from '../../media/frame-index.js';

/** Packets are summed over this many seconds, which evens out the sizes of P and B frames. */
const BURST_SECONDS = 0.3;
/** A group's packets are compared with those of this many quiet groups on each side, or at least of the fewest. */
const NEIGHBOURS = { side: 15, fewest: 3 };
/** Something has moved where they are larger by this many median deviations, and by this share. */
const BURST = { deviations: 5, share: 0.1 };

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The bytes of each whole run of `length` frames after the key frame. The last run ends with the group. */
function burstsOf(sizes: FrameIndex['sizes'], [key, end]: Stretch, length: number): number[] {
  const bursts: number[] = [];
  for (let first = key + 1; first < end; first += length) {
    const from = Math.max(key + 1, Math.min(first, end - length));
    bursts.push(sizes.subarray(from, Math.min(end, from + length)).reduce((sum, size) => sum + size, 0));
  }
  return bursts;
}

/** Frames cost more soon after a key frame, so each burst is compared with those at its place in other groups. */
function withBursts(groups: Stretch[], sizes: FrameIndex['sizes'], fps: number): Stretch[] {
  const bursts = groups.map((group) => burstsOf(sizes, group, Math.max(1, Math.round(BURST_SECONDS * fps))));
  return groups.filter((_, group) => {
    const neighbours = bursts.slice(Math.max(0, group - NEIGHBOURS.side), group + NEIGHBOURS.side + 1);
    return bursts[group].some((bytes, place) => {
      const others = neighbours.flatMap((each) => each[place] ?? []);
      if (others.length < NEIGHBOURS.fewest) return true;
      const usual = median(others);
      const deviation = median(others.map((other) => Math.abs(other - usual)));
      return bytes - usual > Math.max(BURST.deviations * deviation, BURST.share * usual);
    });
  });
}

export interface Survey {
  index: Pick<FrameIndex, 'keys' | 'sizes'>;
  /** The frames that are to be scanned. */
  range: Stretch;
  /** The key frames that were seen to show only the empty scene. */
  empty: Set<number>;
  fps: number;
  /** Frames added to each end of a stretch, and the fewest that are worth leaving out. */
  margin: number;
  leastGap: number;
}

/** Every group that does not lie between two empty key frames, or whose packets say that something moved. */
export function chooseStretches({ index, range: [first, end], empty, fps, margin, leastGap }: Survey): Stretch[] {
  const edges = [first, ...index.keys.filter((key) => key > first && key < end), end];
  const groups = edges.slice(1).map((next, group): Stretch => [edges[group], next]);
  const quiet = new Set(groups.filter(([key, next]) => empty.has(key) && empty.has(next)));
  for (const group of withBursts([...quiet], index.sizes, fps)) quiet.delete(group);
  // The first frame is always read, since a step counts from it.
  const stretches: Stretch[] = [[first, first + 1]];
  for (const [key, next] of groups.filter((group) => !quiet.has(group))) {
    const [from, to] = [Math.max(first, key - margin), Math.min(end, next + margin)];
    const last = stretches.at(-1)!;
    if (from - last[1] < leastGap) last[1] = to;
    else stretches.push([from, to]);
  }
  return stretches;
}

/** Whether these frames come within two steps of any that lie between the stretches. */
export function bordersOnGap(
  { first, last }: { first: number; last: number },
  stretches: Stretch[],
  step: number,
): boolean {
  return stretches
    .slice(1)
    .some(([resumes], before) => last >= stretches[before][1] - 2 * step && first < resumes + 2 * step);
}
