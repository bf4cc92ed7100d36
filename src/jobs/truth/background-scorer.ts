// Scores backgrounds frame by frame, for `separate --gt`, `eval` and `compare` alike.
import { McurError } from '../../errors.js';
import { addressOf } from '../../frames/convert.js';
import type { Picture } from '../../frames/picture.js';
import { frameResizer, type Size } from '../../frames/resize.js';
import type { Heap } from '../../kernels/heap.js';
import type { MediaContext } from '../../media/context.js';
import { type BackgroundScores, SCORE_NAMES, scoreBackground } from '../../metrics/background.js';
import { type GrayFrame, grayLevels, type Luma, stretch } from '../../metrics/gray.js';
import { DEFAULT_LUMA, type Footage } from '../evaluate/options.js';
import type { Unchecked } from '../options.js';
import { sameSize, type ScoredClip, TruthFrames } from './truth-frames.js';
import { choice, onOrOff } from '../values.js';

export interface ScoringOptions {
  /** Stretch each estimate, but not the truth, to 0..255. */
  stretch: boolean;
  luma: Luma;
}

export function checkScoring(options: Unchecked<ScoringOptions>): ScoringOptions {
  return {
    stretch: onOrOff('--stretch', options.stretch),
    luma: choice('--luma', options.luma ?? DEFAULT_LUMA, ['full', 'studio']),
  };
}

export interface BackgroundScorer {
  readonly truth: TruthFrames;
  /** Frame numbers must rise from call to call. */
  score(background: Picture, frameNumber: number): Promise<BackgroundScores>;
  means(): BackgroundScores;
  close(): Promise<void>;
}

/** Scales truth as `--scale` did the input. Each result replaces the one before. */
function grayResizer(from: Size, to: Size, heap: Heap): (frame: GrayFrame) => GrayFrame {
  if (sameSize(from, to)) return (frame) => frame;
  const resize = frameResizer({ ...from, layout: 'gray' }, to, heap);
  const data = heap.allocateBytes(to.width * to.height);
  return (frame) => {
    heap.scope(() => resize(addressOf(frame.data, heap), data.byteOffset));
    return { width: to.width, height: to.height, data };
  };
}

/** `gt` is one image for every frame, or a video or folder with one a frame. */
export async function openBackgroundScorer(
  gt: Footage,
  clip: ScoredClip,
  context: MediaContext,
  { stretch: stretched, luma } = checkScoring({}),
): Promise<BackgroundScorer> {
  const { heap } = context.workspace;
  const truth = await TruthFrames.open(gt, clip, { companionOf: clip.reading }, context);
  const fit = grayResizer(truth.source.format, clip.format, heap);
  const prepare = (picture: Picture): GrayFrame => fit(grayLevels(heap, picture, luma));
  const still = truth.isStill ? prepare(truth.current.picture) : undefined;
  const sums = { age: 0, peps: 0, pceps: 0, psnr: 0, msssim: 0 };
  let frames = 0;

  async function truthAt(number: number): Promise<GrayFrame> {
    const picture = await truth.at(number);
    if (picture) return prepare(picture);
    const ended = truth.nextNumber === undefined;
    const lack =
      truth.source.damage ?? `${truth.name} ${ended ? `ends at frame ${truth.current.number}` : 'lacks that frame'}`;
    throw new McurError(`no truth for frame ${number} of ${clip.name}: ${lack}; give one image, or one for each frame`);
  }

  return {
    truth,
    async score(background, frameNumber) {
      const expected = still ?? (await truthAt(frameNumber));
      const estimate: Picture = stretched ? { ...stretch(grayLevels(heap, background)), layout: 'gray' } : background;
      const scores = scoreBackground(heap, grayLevels(heap, estimate, luma), expected);
      for (const name of SCORE_NAMES) sums[name] += scores[name];
      frames++;
      return scores;
    },
    means() {
      const means = { ...sums };
      for (const name of SCORE_NAMES) means[name] /= frames;
      return means;
    },
    close: () => truth.source.close(),
  };
}
