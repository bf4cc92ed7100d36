import { channelCount, TO_RGB } from '../../frames/floats.js';
import { chromaSize } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { drawTiles } from './background.js';
import { planarFormat, type Scene } from './frames.js';

/** One frame's background as it was fitted, neither rounded nor clipped, with the scene's colour. */
export function drawLowRank(
  heap: Heap,
  { background, format, chroma }: Scene,
  frame: number,
  into: Float32Array,
): void {
  const { width, height } = format;
  const pixels = width * height;
  const stored = chromaSize(planarFormat(format));
  heap.scope(() => {
    const colours = [0, 1].map((plane) => {
      const address = chroma + plane * stored.width * stored.height;
      const full = format.layout === 'yuv420' ? heap.temporary(pixels) : address;
      if (full !== address) heap.kernels.doubleChroma(address, full, width, height);
      return heap.u8(full, stored.width > 0 ? pixels : 0);
    });
    drawTiles(heap, { background, width, height }, frame, 1, (_, address, offset, length) => {
      const levels = heap.f32(address, length);
      if (channelCount(format) === 1) return into.set(levels, offset);
      for (let channel = 0; channel < 3; channel++) {
        const [ofBlue, ofRed] = [TO_RGB[1][channel], TO_RGB[2][channel]];
        for (let at = 0, pixel = offset; at < length; at++, pixel++)
          into[3 * pixel + channel] =
            levels[at] + ofBlue * (colours[0][pixel] - 128) + ofRed * (colours[1][pixel] - 128);
      }
    });
  });
}
