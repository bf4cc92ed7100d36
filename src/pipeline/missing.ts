// Keeps unknown pixels out of the foreground, whatever the method.
import { countMissing, forEachMissing, isMissing, type MissingPixels } from '../frames/missing.js';
import type { Size } from '../frames/resize.js';
import type { FrameStamp } from '../frames/source.js';
import type { Blob, Blobs } from '../solver/blobs.js';
import type { SeparatedFrame } from '../solver/method.js';
import type { Frame } from '../solver/stage.js';

/** The blobs with the area and the box of their known pixels. One that has none is gone. */
export function knownParts({ blobs, runs }: Blobs, missing: MissingPixels, width: number): Blobs {
  const [parts, kept]: [Blob[], number[]] = [[], []];
  const places = new Map<number, number>();
  function add(row: number, start: number, end: number, blob: number): void {
    if (!places.has(blob))
      places.set(blob, parts.push({ ...blobs[blob], left: start, top: row, right: end, area: 0 }) - 1);
    const part = parts[places.get(blob)!];
    part.left = Math.min(part.left, start);
    part.right = Math.max(part.right, end);
    part.bottom = row + 1;
    part.area += end - start;
    kept.push(row, start, end, places.get(blob)!);
  }
  for (let at = 0; at < runs.length; at += 4) {
    const [row, first, end, blob] = runs.subarray(at, at + 4);
    for (let start = first, column = first; column <= end; column++) {
      if (column < end && !isMissing(missing, row * width + column)) continue;
      if (column > start) add(row, start, column, blob);
      start = column + 1;
    }
  }
  return { blobs: parts, runs: Int32Array.from(kept) };
}

/** Remembers each frame's unknown pixels until its results come. */
export class MissingLedger {
  private readonly byFrame = new WeakMap<FrameStamp, MissingPixels>();
  /** Whether any frame has had a known pixel. */
  hasKnown = false;

  constructor(private readonly size: Size) {}

  add({ stamp, missing }: Frame): void {
    if (missing) this.byFrame.set(stamp, missing);
    this.hasKnown ||= !missing || countMissing(missing) < this.size.width * this.size.height;
  }

  /** The results without those pixels. A mask is changed in place. */
  clear<Result extends SeparatedFrame>(result: Result): Result {
    const { stamp, found, mask, input } = result;
    const missing = this.byFrame.get(stamp);
    if (!missing) return result;
    if (!mask) return { ...result, missing, found: found && knownParts(found, missing, input.width) };
    let area = Math.round(result.foreground * mask.length);
    forEachMissing(missing, (pixel) => {
      if (mask[pixel] !== 0) area--;
      mask[pixel] = 0;
    });
    return { ...result, missing, foreground: area / mask.length };
  }
}
