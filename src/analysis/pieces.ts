// Tells the pieces of one object from objects that are merely near each other.
import { type Box, gap, gapX, gapY, heightOf, widthOf } from '../frames/geometry.js';
import { joinParts, type Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import { JITTER, TUNING } from './tuning.js';

/** A post in front leaves a gap of one width from top to bottom. Neighbours come close at a shoulder or a hand. */
function isCutByPost({ mask, width }: FramePixels, a: Part, b: Part): boolean {
  const [top, bottom] = [Math.max(a.top, b.top), Math.min(a.bottom, b.bottom)];
  const [left, right] = [Math.floor(Math.min(a.x, b.x)), Math.floor(Math.max(a.x, b.x))];
  const gaps: number[] = [];
  for (let row = top; row < bottom; row++) {
    let clear = 0;
    for (let at = row * width + left; at <= row * width + right; at++) if (mask[at] === 0) clear++;
    gaps.push(clear);
  }
  const narrowest = Math.min(...gaps);
  return 2 * gaps.filter((length) => length < narrowest + JITTER).length >= Math.max(heightOf(a), heightOf(b));
}

/** Things stand upright, so pieces lie above each other, and neighbours side by side. */
function areStacked(a: Box, b: Box): boolean {
  return -gapX(a, b) >= Math.min(widthOf(a), widthOf(b)) / 2 && -gapY(a, b) < Math.min(heightOf(a), heightOf(b)) / 2;
}

function arePieces(pixels: FramePixels, large: Part, small: Part, widestPost: number): boolean {
  const apart = gap(large, small) / Math.sqrt(large.area);
  if (apart > widestPost) return false;
  const isLimb = small.area < TUNING.minor * large.area;
  return (apart <= TUNING.pieceGap && (isLimb || areStacked(large, small))) || isCutByPost(pixels, large, small);
}

/** Joins parts into objects, the largest first. `widestPost` is in sizes. */
export function joinPieces(pixels: FramePixels, parts: Part[], widestPost = TUNING.pieceGap): Part[] {
  const wholes: Part[] = [];
  for (const part of parts.toSorted((a, b) => b.area - a.area)) {
    const at = wholes.findIndex((whole) => arePieces(pixels, whole, part, widestPost));
    if (at < 0) wholes.push(part);
    else wholes[at] = joinParts([wholes[at], part]);
  }
  return wholes;
}
