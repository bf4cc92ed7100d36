/**
 * How a frame's bytes are arranged. Samples are 8-bit and full-range, and rows have no padding.
 * - `gray`: BT.601 luma.
 * - `yuv420`, `yuv444`: planes of BT.601 Y, Cb and Cr. In `yuv420` the chroma planes have half the size, rounded up.
 * - `rgb`: R, G and B of each pixel in turn.
 */
export type Layout = 'gray' | 'yuv420' | 'yuv444' | 'rgb';

export interface FrameFormat {
  width: number;
  height: number;
  layout: Layout;
}

export interface Picture extends FrameFormat {
  data: Uint8Array;
}

/** The size of each of the two chroma planes: 0 × 0 for gray. */
export function chromaSize({ width, height, layout }: FrameFormat): { width: number; height: number } {
  if (layout === 'gray') return { width: 0, height: 0 };
  return layout === 'yuv420' ? { width: (width + 1) >> 1, height: (height + 1) >> 1 } : { width, height };
}

export function frameBytes(format: FrameFormat): number {
  const chroma = chromaSize(format);
  return format.width * format.height + 2 * chroma.width * chroma.height;
}
