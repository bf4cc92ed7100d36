// Tells the pieces of one object from objects that are merely near each other.
import { type Blob, joinBlobs } from './blobs.js';
import { type Box, gap, gapX, gapY, heightOf, widthOf } from '../frames/geometry.js';
import type { FramePixels } from './pixels.js';
import { TUNING } from './tuning.js';

/** A post in front leaves a gap of one width from top to bottom. Neighbours come close at a shoulder or a hand. */
function isCutByPost({ mask, width }: FramePixels, a: Blob, b: Blob): boolean {
  const [top, bottom] = [Math.max(a.top, b.top), Math.min(a.bottom, b.bottom)];
  const [left, right] = [Math.floor(Math.min(a.x, b.x)), Math.floor(Math.max(a.x, b.x))];
  const gaps: number[] = [];
  for (let row = top; row < bottom; row++) {
    let clear = 0;
    for (let at = row * width + left; at <= row * width + right; at++) if (mask[at] === 0) clear++;
    gaps.push(clear);
  }
  const narrowest = Math.min(...gaps);
  const even = gaps.filter((length) => length <= narrowest + TUNING.jitter / 2).length;
  return even >= TUNING.straightCut * Math.max(heightOf(a), heightOf(b));
}

/** Things stand upright, so pieces lie above each other, and neighbours side by side. */
function areStacked(a: Box, b: Box): boolean {
  return -gapX(a, b) >= Math.min(widthOf(a), widthOf(b)) / 2 && -gapY(a, b) < Math.min(heightOf(a), heightOf(b)) / 2;
}

/** `widest` is the widest gap to bridge, in sizes. */
function arePieces(pixels: FramePixels, a: Blob, b: Blob, widest: number): boolean {
  const [large, small] = a.area >= b.area ? [a, b] : [b, a];
  const size = Math.sqrt(large.area);
  if (gap(a, b) > widest * size) return false;
  const isLimb = small.area < TUNING.smallPiece * large.area;
  return (gap(a, b) <= TUNING.pieceGap * size && (areStacked(a, b) || isLimb)) || isCutByPost(pixels, a, b);
}

/** Sorts blobs into objects, the largest first. */
export function clusterPieces(pixels: FramePixels, blobs: Blob[], widest = TUNING.pieceGap): Blob[][] {
  const clusters: { whole: Blob; pieces: Blob[] }[] = [];
  for (const blob of blobs.toSorted((a, b) => b.area - a.area)) {
    const cluster = clusters.find(({ whole }) => arePieces(pixels, whole, blob, widest));
    if (!cluster) clusters.push({ whole: blob, pieces: [blob] });
    else [cluster.whole, cluster.pieces] = [joinBlobs([cluster.whole, blob]), [...cluster.pieces, blob]];
  }
  return clusters.map(({ pieces }) => pieces);
}
