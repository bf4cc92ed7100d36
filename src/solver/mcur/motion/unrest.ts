// Describes where a view keeps moving: the planes that move, and the levels between which they do.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { chooseAll, medianThumbnail, member, quantileThumbnail, type Stack } from '../background/samples.js';
import { chooseUsual } from '../background/nearness.js';
import { type Grid, neighbours, THUMBNAIL_CELL } from '../image/grid.js';
import { planesBytes, temporaryPlanes, writeFrame } from '../image/planes.js';
import { quantile } from '../statistics.js';
import * as tuning from './tuning.js';

/** Bytes by cell: whether it keeps moving, and then its lowest and its highest level in each of Y, Cb and Cr. */
export interface Unrest {
  address: Address;
  isAnywhere: boolean;
}

/** Log gains that are each channel's typical one everywhere, as a temporary. A fan or a sky passes for light in part. */
export function withMeanLight(heap: Heap, { cells, full }: Grid, logGains: Address): Address {
  const flat = heap.f32(heap.temporary(4 * cells * full.channels), cells * full.channels);
  for (let first = 0; first < flat.length; first += cells) {
    const own = heap.f32(logGains + 4 * first, cells);
    flat.fill(
      quantile(
        Array.from({ length: 97 }, (_, at) => own[Math.floor((at * cells) / 97)]),
        0.5,
      ),
      first,
      first + cells,
    );
  }
  return flat.byteOffset;
}

export function allocateUnrest(memory: Allocator, { cells }: Grid): Unrest {
  return { address: memory.allocate(7 * cells), isAnywhere: false };
}

/** What moves in one cell sooner or later shows in those around it. What one alone shows is an object that stayed. */
function shareRanges(grid: Grid, moving: number[], bytes: Uint8Array): void {
  const own = bytes.slice();
  for (const cell of moving) {
    const around = [...new Set(neighbours(grid, cell).flatMap((next) => neighbours(grid, next)))].filter(
      (near) => own[near],
    );
    for (let plane = 0; plane < grid.full.channels && around.length > 0; plane++) {
      const [lows, highs] = [1, 2].map((end) => (end + 2 * plane) * grid.cells);
      const theirs = (first: number, share: number): number =>
        quantile(
          around.map((near) => own[first + near]),
          share,
        );
      const [low, high] = [theirs(lows, 0.5), theirs(highs, 0.5)];
      const slack = tuning.OWN_RANGE * (high - low);
      bytes[lows + cell] = Math.max(low - slack, Math.min(own[lows + cell], theirs(lows, tuning.SHARED_RANGE)));
      bytes[highs + cell] = Math.min(high + slack, Math.max(own[highs + cell], theirs(highs, 1 - tuning.SHARED_RANGE)));
    }
  }
}

export function describeUnrest(heap: Heap, grid: Grid, stack: Stack, moving: number[], { address }: Unrest): Unrest {
  const { cells, columns, thumbnail } = grid;
  return heap.scope(() => {
    const bytes = heap.u8(address, 7 * cells).fill(0);
    for (const cell of moving) bytes[cell] = 1;
    if (moving.length === 0) return { address, isAnywhere: false };

    const converted = {
      ...stack,
      first: { ...thumbnail, address: heap.temporary(stack.count * planesBytes(thumbnail)) },
    };
    for (let sample = 0; sample < stack.count; sample++)
      writeFrame(heap, member(stack, sample), 'yuv444', member(converted, sample).address);
    const all = chooseAll(heap, grid, stack.count);
    chooseUsual(
      heap,
      grid,
      stack,
      medianThumbnail(heap, grid, stack, all, temporaryPlanes(heap, thumbnail)),
      [...Array(cells).keys()],
      all,
    );
    const [lows, highs] = [tuning.RANGE_SHARE, 1 - tuning.RANGE_SHARE].map((share) =>
      heap.u8(
        quantileThumbnail(heap, grid, converted, all, share, temporaryPlanes(heap, thumbnail)).address,
        planesBytes(thumbnail),
      ),
    );
    for (let plane = 0; plane < thumbnail.channels; plane++) {
      for (let cell = 0; cell < cells; cell++) {
        const first =
          plane * thumbnail.width * thumbnail.height +
          THUMBNAIL_CELL * (THUMBNAIL_CELL * (cell - (cell % columns)) + (cell % columns));
        let [low, high, range] = [255, 0, 0];
        for (let pixel = 0; pixel < THUMBNAIL_CELL ** 2; pixel++) {
          const at = first + (pixel >> 2) * thumbnail.width + (pixel & 3);
          low = Math.min(low, lows[at]);
          high = Math.max(high, highs[at]);
          range = Math.max(range, highs[at] - lows[at]);
        }
        const widening = tuning.RANGE_WIDENING.share * (high - low) + tuning.RANGE_WIDENING.levels;
        bytes[(1 + 2 * plane) * cells + cell] = Math.max(0, low - widening);
        bytes[(2 + 2 * plane) * cells + cell] = Math.min(255, high + widening);
        if (plane > 0 && bytes[cell] && range > tuning.LEAST_COLOUR_RANGE) bytes[cell] |= 1 << plane;
      }
    }
    shareRanges(grid, moving, bytes);
    return { address, isAnywhere: true };
  });
}
