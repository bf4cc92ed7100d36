import type { MediaContext } from '../../media/input.js';
import { sizeText } from '../values.js';
import { checkFit, type ClipSize, resize } from './fit.js';
import { readPainted } from './painted.js';
import { fillPolygon, parsePolygon } from './polygon.js';

/** One byte for each pixel of the frames: 255 within the region, and 0 elsewhere. */
export async function readRegion(
  flag: string,
  region: string,
  clip: ClipSize,
  context: MediaContext,
): Promise<Uint8Array> {
  const corners = parsePolygon(region, flag);
  if (corners) return fillPolygon(corners, clip.sourceSize, clip.format);
  const painted = await readPainted(region, context);
  checkFit(flag, region, painted, clip);
  return resize(painted, clip.format, context.workspace.heap).data.map((level) => (level < 128 ? 0 : 255));
}

/** Says that a region has no pixel, and what follows from that. */
export function emptinessOf(region: string, { sourceSize }: ClipSize, effect: string): string {
  return parsePolygon(region)
    ? `covers no pixel of the ${sizeText(sourceSize)} frames, so ${effect}; count in pixels from the top left`
    : `is all black, so ${effect}; paint the region white`;
}

async function readUnion(
  flag: string,
  regions: string[],
  effect: string,
  clip: ClipSize,
  context: MediaContext,
): Promise<Uint8Array> {
  let union = new Uint8Array(clip.format.width * clip.format.height);
  for (const region of regions) {
    const inside = await readRegion(flag, region, clip, context);
    if (!inside.includes(255)) context.warn(`${flag} ${region} ${emptinessOf(region, clip, effect)}`);
    union = union.map((level, at) => level | inside[at]);
  }
  return union;
}

/** 255 within any of the regions, and 0 elsewhere. */
export async function readRoi(regions: string[], clip: ClipSize, context: MediaContext): Promise<Uint8Array> {
  const effect = regions.length > 1 ? 'it adds nothing' : 'nothing is foreground';
  const roi = await readUnion('--roi', regions, effect, clip, context);
  if (!roi.includes(0)) {
    context.warn(
      `--roi ${regions.join(' and ')} excludes nothing; what is to be left out must be black, clear or outside`,
    );
  }
  return roi;
}

/** `roi`, or the whole picture, without the regions. */
export async function exclude(
  regions: string[],
  roi: Uint8Array | undefined,
  clip: ClipSize,
  context: MediaContext,
): Promise<Uint8Array> {
  const excluded = await readUnion('--exclude', regions, 'it takes nothing away', clip, context);
  const rest = excluded.map((level, at) => (level ? 0 : (roi?.[at] ?? 255)));
  if (!rest.includes(255)) context.warn('--exclude leaves no pixel, so nothing is foreground');
  return rest;
}
