// A region as coordinates: X,Y,W,H, or the corners of a polygon.
import type { Size } from '../../frames/resize.js';
import { refuse } from '../values.js';

export type Point = [x: number, y: number];

const NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)\s*$/;

/** Undefined unless the text is a list of numbers. */
export function numbersIn(text: string): number[] | undefined {
  const parts = text.split(',');
  return parts.length > 1 && parts.every((part) => NUMBER.test(part)) ? parts.map(Number) : undefined;
}

/** The corners that the text of a region stands for. Undefined if it is no list of numbers, and so a path. */
export function parsePolygon(text: string, flag = '--roi'): Point[] | undefined {
  const numbers = numbersIn(text);
  if (!numbers) return undefined;
  if (numbers.length >= 6 && numbers.length % 2 === 0) {
    return Array.from({ length: numbers.length / 2 }, (_, corner) => [numbers[2 * corner], numbers[2 * corner + 1]]);
  }
  const [x, y, width, height] = numbers;
  if (numbers.length !== 4 || width <= 0 || height <= 0) {
    refuse(flag, 'an image, X,Y,W,H with W and H above 0, or three or more corners X1,Y1,X2,Y2,X3,Y3', text);
  }
  return [
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
  ];
}

/** 255 for each pixel of `size` whose centre lies within a polygon that is given in the pixels of `source`. */
export function fillPolygon(corners: Point[], source: Size, { width, height }: Size): Uint8Array {
  const inside = new Uint8Array(width * height);
  const column = (x: number): number => Math.min(width, Math.max(0, Math.ceil((x * width) / source.width - 0.5)));
  for (let row = 0; row < height; row++) {
    const y = ((row + 0.5) * source.height) / height;
    const crossings = corners.flatMap(([x1, y1], index) => {
      const [x2, y2] = corners[(index + 1) % corners.length];
      return y1 <= y === y2 <= y ? [] : column(x1 + ((y - y1) * (x2 - x1)) / (y2 - y1));
    });
    crossings.sort((a, b) => a - b);
    for (let at = 0; at < crossings.length; at += 2)
      inside.fill(255, row * width + crossings[at], row * width + crossings[at + 1]);
  }
  return inside;
}
