import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { McurError } from '../../errors.js';
import type { Size } from '../../frames/resize.js';
import type { MediaContext } from '../../media/context.js';
import { onFile } from '../../media/faults.js';
import { readTemporalRoi } from '../../media/formats/temporal-roi.js';
import type { GrayFrame } from '../../metrics/gray.js';
import { COUNT_NAMES, countMask, type MaskCounts, type MaskScores, scoreMasks } from '../../metrics/masks.js';
import type { Footage } from '../evaluate/options.js';
import { readPainted } from '../guides/painted.js';
import { sizeText } from '../values.js';
import { sameSize, type ScoredClip, TruthFrames } from './truth-frames.js';

const RANGE_FILE = 'temporalROI.txt';
const REGION_FILE = 'ROI.bmp';
/** CDnet's label for what lies outside the region of interest. */
const OUTSIDE = 85;

export interface MaskScorer {
  readonly truth: TruthFrames;
  /** The counts of all frames so far. */
  readonly totals: MaskCounts;
  /** The last frame of the clip that counts. */
  readonly lastNumber: number;
  /** Undefined for a frame that does not count. Frame numbers must rise from call to call. */
  score(mask: GrayFrame, frameNumber: number): Promise<{ counts: MaskCounts; labels: GrayFrame } | undefined>;
  /** Scores from the counts of all frames together. Throws if no frame counted. */
  conclude(): MaskScores & { frames: number };
  close(): Promise<void>;
}

/** Labels cannot be averaged, so each pixel takes the one under its centre. */
function resizeLabels(labels: GrayFrame, { width, height }: Size): GrayFrame {
  if (sameSize(labels, { width, height })) return labels;
  const data = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = Math.floor(((row + 0.5) * labels.height) / height) * labels.width;
    for (let column = 0; column < width; column++) {
      data[row * width + column] = labels.data[start + Math.floor(((column + 0.5) * labels.width) / width)];
    }
  }
  return { width, height, data };
}

function withinRegion(labels: GrayFrame, region?: GrayFrame): GrayFrame {
  return region ? { ...labels, data: labels.data.map((label, at) => (region.data[at] ? label : OUTSIDE)) } : labels;
}

/** The paths of temporalROI.txt and of ROI.bmp, where these labels have them. */
export function labelGuides(gt: string): (string | undefined)[] {
  const folders = [dirname(resolve(gt)), gt];
  return [RANGE_FILE, REGION_FILE].map((name) => folders.map((folder) => join(folder, name)).find(existsSync));
}

/** `gt` holds CDnet labels. What lies outside temporalROI.txt or ROI.bmp, beside it or in it, does not count. */
export async function openMaskScorer(gt: Footage, clip: ScoredClip, context: MediaContext): Promise<MaskScorer> {
  const [rangeFile, regionFile] = typeof gt === 'string' ? labelGuides(gt) : [];
  const [first, last] = rangeFile ? await onFile('read', rangeFile, () => readTemporalRoi(rangeFile)) : [0, Infinity];
  let region = regionFile ? await readPainted(regionFile, context) : undefined;
  const truth = await TruthFrames.open(gt, clip, { gray: true }, context);
  if (region && !sameSize(region, truth.source.format)) {
    context.warn(
      `${regionFile} is ${sizeText(region)} and the labels are ${sizeText(truth.source.format)}, so it is not applied`,
    );
    region = undefined;
  }
  if (!region?.data.includes(0)) region = undefined;
  const totals = { truePositives: 0, falsePositives: 0, falseNegatives: 0, trueNegatives: 0 };
  let [frames, unlabelled] = [0, 0];
  return {
    truth,
    totals,
    lastNumber: last - truth.offset,
    async score(mask, frameNumber) {
      if (frameNumber + truth.offset < first || frameNumber + truth.offset > last) return undefined;
      const picture = await truth.at(frameNumber);
      if (!picture) return void unlabelled++;
      const labels = resizeLabels(withinRegion(picture, region), clip.format);
      const counts = countMask(context.workspace.heap, mask, labels);
      for (const name of COUNT_NAMES) totals[name] += counts[name];
      frames++;
      return { counts, labels };
    },
    conclude() {
      if (COUNT_NAMES.every((name) => totals[name] === 0)) {
        const range = rangeFile ? ` within frames ${first} to ${last}, the range in ${RANGE_FILE}` : '';
        throw new McurError(`${truth.name} labels nothing of ${clip.name}${range}; check the frames' numbers`);
      }
      if (unlabelled > 0)
        context.warn(
          `${truth.name} has no labels for ${unlabelled} of the frames of ${clip.name}; the other ${frames} are scored`,
        );
      return { frames, ...scoreMasks(totals) };
    },
    close: () => truth.source.close(),
  };
}
