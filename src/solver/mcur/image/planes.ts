import type { Allocator } from '../../../kernels/arena.js';
import { convertFrame, planesOf } from '../../../frames/convert.js';
import { type FrameFormat, type Layout } from '../../../frames/picture.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Box, Pose } from '../../../frames/pose.js';

export interface PlanesSize {
  width: number;
  height: number;
  /** 1 for gray, 3 for R, G and B. Light multiplies each on its own, which it does not do to Cb and Cr. */
  channels: number;
}

/** Images of bytes, one after another. */
export interface Planes extends PlanesSize {
  address: Address;
}

export function planesBytes({ width, height, channels }: PlanesSize): number {
  return width * height * channels;
}

export function planesAt({ width, height, channels }: PlanesSize, address: Address): Planes {
  return { width, height, channels, address };
}

export function allocatePlanes(memory: Allocator, size: PlanesSize): Planes {
  return planesAt(size, memory.allocate(planesBytes(size)));
}

export function temporaryPlanes(heap: Heap, size: PlanesSize): Planes {
  return planesAt(size, heap.temporary(planesBytes(size)));
}

/** One of several images of the same size that follow `first` in memory. */
export function nthPlanes(first: Planes, index: number): Planes {
  return planesAt(first, first.address + index * planesBytes(first));
}

export function planeAddress({ address, width, height }: Planes, channel: number): Address {
  return address + channel * width * height;
}

export function copyPlanes(heap: Heap, from: Planes, into: Planes): Planes {
  heap.kernels.copyBytes(into.address, from.address, planesBytes(from));
  return into;
}

/** How many bytes have each of the 256 levels, as a temporary. */
export function countLevels(heap: Heap, planes: Planes): Int32Array {
  const counts = heap.temporary(1024);
  heap.kernels.countLevels(planes.address, planesBytes(planes), counts);
  return heap.i32(counts, 256);
}

/** Copies the same rectangle between two images of one size, as far as it lies inside them. */
export function copyBlock(heap: Heap, from: Planes, into: Planes, x: number, y: number, side: number): void {
  const { width, height, channels } = from;
  for (let channel = 0; channel < channels; channel++) {
    for (let row = y; row < Math.min(y + side, height); row++) {
      const at = (channel * height + row) * width + x;
      heap.kernels.copyBytes(into.address + at, from.address + at, Math.min(side, width - x));
    }
  }
}

/** Sets a rectangle of one plane, as far as it lies inside it. */
export function fillBox(heap: Heap, plane: Planes, { left, top, width, height }: Box, value: number): void {
  const [first, end] = [Math.max(0, left), Math.min(plane.width, left + width)];
  for (let row = Math.max(0, top); first < end && row < Math.min(plane.height, top + height); row++) {
    heap.kernels.fillBytes(plane.address + row * plane.width + first, value, end - first);
  }
}

/** Copies all of `band` to the rows of `into` from `firstRow`. */
export function pasteRows(heap: Heap, band: Planes, into: Planes, firstRow: number): void {
  for (let channel = 0; channel < band.channels; channel++) {
    const target = planeAddress(into, channel) + firstRow * into.width;
    heap.kernels.copyBytes(target, planeAddress(band, channel), band.width * band.height);
  }
}

/** Some rows of a frame as planes, to be read only: gray rows are the frame's own. */
export function readRows(heap: Heap, format: FrameFormat, frame: Address, firstRow: number, rows: number): Planes {
  const { width, layout } = format;
  if (layout === 'gray') return { address: frame + firstRow * width, width, height: rows, channels: 1 };
  const planes = temporaryPlanes(heap, { width, height: rows, channels: 3 });
  if (layout === 'rgb') heap.kernels.splitRgb(frame + 3 * firstRow * width, width * rows, planes.address);
  else {
    const chromaShift = layout === 'yuv420' ? 1 : 0;
    heap.kernels.yuvToPlanes(...planesOf(format, frame), width, chromaShift, firstRow, rows, planes.address);
  }
  return planes;
}

/** into(x, y) = from(x + across / 16, y + down / 16) */
export function shiftPlanes(
  heap: Heap,
  from: Planes,
  across: number,
  down: number,
  into = temporaryPlanes(heap, from),
): Planes {
  for (let channel = 0; channel < from.channels; channel++) {
    const source = planeAddress(from, channel);
    const target = planeAddress(into, channel);
    heap.kernels.shiftPlane(source, from.width, from.height, across, down, target, into.width, into.height);
  }
  return into;
}

/** into(x, y) = from(pose · (x + left, y + top)). What lies beyond `from` is `outside`, or else its nearest edge. */
export function warpPlanes(
  heap: Heap,
  from: Planes,
  pose: Pose,
  into: Planes,
  { left = 0, top = 0, outside = -1 }: { left?: number; top?: number; outside?: number } = {},
): Planes {
  heap.scope(() => {
    const matrix = heap.f32(heap.temporary(36), 9);
    for (let at = 0; at < 9; at++)
      matrix[at] = at % 3 < 2 ? pose[at] : pose[at] + left * pose[at - 2] + top * pose[at - 1];
    for (let channel = 0; channel < from.channels; channel++) {
      const source = planeAddress(from, channel);
      const target = planeAddress(into, channel);
      heap.kernels.warpPlane(
        source,
        from.width,
        from.height,
        matrix.byteOffset,
        outside,
        target,
        into.width,
        into.height,
      );
    }
  });
  return into;
}

export function halfSize({ width, height, channels }: PlanesSize): PlanesSize {
  return { width: (width + 1) >> 1, height: (height + 1) >> 1, channels };
}

export function sizeAfter({ width, height, channels }: PlanesSize, halvings: number): PlanesSize {
  return { width: Math.ceil(width / 2 ** halvings), height: Math.ceil(height / 2 ** halvings), channels };
}

export function halveTimes(heap: Heap, planes: Planes, halvings: number): Planes {
  for (let step = 0; step < halvings; step++) planes = halvePlanes(heap, planes);
  return planes;
}

/** Means of 2 × 2 pixels. A larger `into` is padded with the edges. */
export function halvePlanes(heap: Heap, from: Planes, into = temporaryPlanes(heap, halfSize(from))): Planes {
  for (let channel = 0; channel < from.channels; channel++) {
    const source = planeAddress(from, channel);
    const target = planeAddress(into, channel);
    heap.kernels.halvePlane(source, from.width, from.height, target, into.width, into.height);
  }
  return into;
}

/** Writes the planes as a frame. Gray planes can only be written as gray. */
export function writeFrame(heap: Heap, planes: Planes, layout: Layout, target: Address): void {
  const { width, height, address } = planes;
  const pixels = width * height;
  if (planes.channels === 1) return heap.kernels.copyBytes(target, address, pixels);
  if (layout === 'rgb') return heap.kernels.joinRgb(address, pixels, target);
  heap.kernels.planesToLuma(address, pixels, target);
  if (layout === 'gray') return;
  heap.scope(() => {
    const colours = layout === 'yuv420' ? halvePlanes(heap, planes) : planes;
    heap.kernels.planesToChroma(colours.address, colours.width * colours.height, target + pixels);
  });
}

/** The address of a frame in `layout`: its own if it is so already, and otherwise a temporary's. */
export function inLayout(heap: Heap, format: FrameFormat, frame: Address, layout: 'gray' | 'yuv420'): Address {
  if (format.layout === layout || (layout === 'gray' && format.layout !== 'rgb')) return frame;
  const target = heap.temporary(3 * format.width * format.height);
  convertFrame(format, frame, layout, target, heap);
  return target;
}
