// A region as people paint it: on black that is not quite black, on a clear layer, or saved with loss.
import { convertPicture } from '../../frames/convert.js';
import type { Picture } from '../../frames/picture.js';
import { type MediaContext, readImage } from '../../media/input.js';
import { readAlpha } from '../../media/sources/sharp-image.js';

/** No level above this, or above a quarter of the brightest, passes for black. */
const DARKEST_PAINT = 40;
/** How far black may vary in a lossless image, and in a lossy one. */
const [EXACT_TOLERANCE, LOSSY_TOLERANCE] = [12, 24];
/** An image has two tones if this share of its pixels is near its darkest or its brightest level. */
const TWO_TONE_SHARE = 0.9;
const LOSSY = /\.(jpe?g|jpe|jfif|webp|avif)$/i;

/** The highest level that counts as black. It is below 0 if nothing is dark. */
function blackLimit(levels: Uint8Array, isLossy: boolean): number {
  const counts = new Array<number>(256).fill(0);
  for (const level of levels) counts[level]++;
  const commonest = (from: number, to: number): number => counts.indexOf(Math.max(...counts.slice(from, to + 1)), from);
  const peak = counts.findLastIndex((count) => count > 0);
  const darkEnd = Math.min(DARKEST_PAINT, peak >> 2);
  const black = commonest(0, darkEnd);
  if (counts[black] === 0) return -1;
  if (!isLossy || peak <= DARKEST_PAINT) return black + Math.min(EXACT_TOLERANCE, (peak - black) / 8);
  // Compression rings about an edge, and the edge itself lies halfway between the two tones.
  const paint = commonest(DARKEST_PAINT + 1, peak);
  const isNear = (level: number): boolean =>
    level <= black + LOSSY_TOLERANCE || Math.abs(level - paint) <= LOSSY_TOLERANCE;
  const near = counts.reduce((sum, count, level) => sum + (isNear(level) ? count : 0), 0);
  return near >= TWO_TONE_SHARE * levels.length ? (black + paint) / 2 : black + LOSSY_TOLERANCE;
}

/** A gray picture with 255 for the pixels that are neither black nor clear. */
export async function readPainted(path: string, context: MediaContext): Promise<Picture> {
  // The scale of a deep mask is of no interest.
  const image = await readImage(path, { ...context, warn: () => {} });
  const { width, height, data } = convertPicture(image, 'rgb', context.workspace.heap);
  const alpha = await readAlpha(path);
  // A see-through layer may be painted at any opacity.
  const opaque = (alpha?.reduce((most, level) => Math.max(most, level), 0) ?? 0) / 2;
  const isClear = (at: number): boolean => !!alpha && alpha[at] <= opaque;
  const levels = new Uint8Array(width * height).map((_, at) =>
    isClear(at) ? 0 : Math.max(data[3 * at], data[3 * at + 1], data[3 * at + 2]),
  );
  const isBlackOnClear =
    !!alpha && opaque > 0 && levels.every((level) => level <= DARKEST_PAINT) && levels.some((_, at) => isClear(at));
  if (isBlackOnClear) context.warn(`${path} has only black paint on a clear layer, so the painted part is the region`);
  const limit = blackLimit(levels, LOSSY.test(path));
  const inside = levels.map((level, at) => ((isBlackOnClear ? !isClear(at) : level > limit) ? 255 : 0));
  return { width, height, layout: 'gray', data: inside };
}
