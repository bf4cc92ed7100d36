import type { Allocator } from '../kernels/arena.js';
import type { Address, Heap } from '../kernels/heap.js';
import { planesOf } from './convert.js';
import { chromaSize, type FrameFormat } from './picture.js';

export interface Size {
  width: number;
  height: number;
}

/** Output sample i is a weighted sum of `taps` input samples from `starts[i]` on. */
interface Filter {
  taps: number;
  starts: Int32Array;
  weights: Float32Array;
}

/** Each output sample averages the input under it, or under one input sample's width when enlarging (bilinear). */
function designFilter(from: number, to: number, heap: Heap, memory: Allocator): Filter {
  const span = Math.max(from / to, 1);
  const taps = 4 * Math.ceil((Math.ceil(span) + 1) / 4);
  const starts = heap.i32(memory.allocate(4 * to), to);
  const weights = heap.f32(memory.allocate(4 * to * taps), to * taps);
  for (let index = 0; index < to; index++) {
    const centre = ((index + 0.5) * from) / to;
    const [low, high] = [Math.max(centre - span / 2, 0), Math.min(centre + span / 2, from)];
    starts[index] = Math.floor(low);
    for (let at = starts[index], tap = 0; at < high; at++, tap++) {
      weights[index * taps + tap] = (Math.min(at + 1, high) - Math.max(at, low)) / (high - low);
    }
  }
  return { taps, starts, weights };
}

type Resize = (source: Address, target: Address) => void;

function planeResizer(from: Size, to: Size, channels: number, heap: Heap, memory: Allocator): Resize {
  const { kernels } = heap;
  const across = designFilter(from.width, to.width, heap, memory);
  const down = designFilter(from.height, to.height, heap, memory);
  const [length, outLength] = [from.width * channels, to.width * channels];
  const row = memory.allocate(4 * (length + across.taps * channels));
  const out = memory.allocate(4 * outLength);
  const blendAcross = channels === 1 ? kernels.blendAcross : kernels.blendAcrossRgb;
  return (source, target) => {
    for (let y = 0; y < to.height; y++) {
      let taps = down.taps;
      while (down.weights[y * down.taps + taps - 1] === 0) taps--;
      const weights = down.weights.byteOffset + 4 * y * down.taps;
      kernels.blendDown(source + down.starts[y] * length, length, weights, taps, row);
      blendAcross(row, across.starts.byteOffset, across.weights.byteOffset, across.taps, out, to.width);
      kernels.narrowFloats(out, target + y * outLength, outLength, 0, 1);
    }
  };
}

/** The same filter on floats, with `channels` of them a pixel. */
export function resizeFloats(source: Float32Array, from: Size, to: Size, channels: number, heap: Heap): Float32Array {
  /** Resizes the middle axis of an array whose last has `inner` items. */
  const along = (values: Float32Array, length: number, newLength: number, inner: number): Float32Array =>
    heap.scope(() => {
      const { taps, starts, weights } = designFilter(length, newLength, heap, {
        allocate: (bytes) => heap.zeros(bytes),
      });
      const result = new Float32Array((values.length / length) * newLength);
      for (let line = 0; line < result.length / inner; line++) {
        const [outer, place] = [Math.floor(line / newLength), line % newLength];
        for (let tap = 0; tap < taps && starts[place] + tap < length; tap++) {
          const [weight, first] = [weights[place * taps + tap], (outer * length + starts[place] + tap) * inner];
          for (let item = 0; item < inner; item++) result[line * inner + item] += weight * values[first + item];
        }
      }
      return result;
    });
  return along(along(source, from.height, to.height, from.width * channels), from.width, to.width, channels);
}

/** Prepares to bring frames of one format to another size. */
export function frameResizer(from: FrameFormat, size: Size, heap: Heap, memory: Allocator = heap): Resize {
  const main = planeResizer(from, size, from.layout === 'rgb' ? 3 : 1, heap, memory);
  if (from.layout === 'rgb' || from.layout === 'gray') return main;
  const to = { ...size, layout: from.layout };
  const chroma = planeResizer(chromaSize(from), chromaSize(to), 1, heap, memory);
  return (source, target) => {
    const targets = planesOf(to, target);
    planesOf(from, source).forEach((plane, index) => (index === 0 ? main : chroma)(plane, targets[index]));
  };
}
