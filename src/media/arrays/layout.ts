// Which of an array's axes is time, and which are the picture's.
import type { Size } from '../../frames/resize.js';
import { checkSize, FormatError, MAX_SIDE } from '../faults.js';
import type { NpyHeader } from '../formats/npy.js';
import type { Selection } from '../selection.js';

export type Axis = 't' | 'h' | 'w' | 'c';

/** Each axis's length, and the items from one of its places to the next in the file. */
export interface ArrayLayout extends Record<Axis, { length: number; step: number }> {
  axes: string;
}

/** How the users of a kind of file arrange a video. */
export interface Custom {
  gray: string;
  colour: string;
  /** Whether their `reshape` fills the first axis first. */
  isColumnMajor: boolean;
}

export const NUMPY: Custom = { gray: 'thw', colour: 'thwc', isColumnMajor: false };
export const MATLAB: Custom = { gray: 'hwt', colour: 'hwct', isColumnMajor: true };

type Stored = Pick<NpyHeader, 'shape' | 'fortranOrder'>;

const CHANNEL_COUNTS = [1, 3, 4];
const NAMES: Record<string, string> = { t: 'frames', h: 'height', w: 'width', c: 'colours' };

export const spelled = (axes: string): string => [...axes].map((axis) => NAMES[axis]).join(' x ');
export const shapeText = (shape: number[]): string => `(${shape.join(', ')})`;

function stepsOf({ shape, fortranOrder }: Stored): number[] {
  const product = (lengths: number[]): number => lengths.reduce((all, length) => all * length, 1);
  return shape.map((_, place) => product(fortranOrder ? shape.slice(0, place) : shape.slice(place + 1)));
}

function named(axes: string, lengths: number[], steps: number[]): ArrayLayout {
  const axis = (name: Axis): ArrayLayout['t'] => {
    const place = axes.indexOf(name);
    return { length: lengths[place] ?? 1, step: steps[place] ?? 0 };
  };
  return { axes, t: axis('t'), h: axis('h'), w: axis('w'), c: axis('c') };
}

/** Undefined if the array cannot have these axes. An image needs no `t`, and gray no `c`. */
function fitAxes(array: Stored, axes: string): ArrayLayout | undefined {
  const fewer = [axes, axes.replace('c', ''), axes.replace(/[tc]/g, '')];
  const fitting = fewer.find(({ length }) => length === array.shape.length);
  const layout = fitting === undefined ? undefined : named(fitting, array.shape, stepsOf(array));
  return layout && CHANNEL_COUNTS.includes(layout.c.length) ? layout : undefined;
}

/** The place of the side of a matrix that holds a gray or an RGB frame of this size, or −1. */
export function pixelSide(shape: number[], { width, height }: Size): number {
  const sides = [1, 3].map((channels) => shape.indexOf(channels * width * height));
  return shape.length === 2 ? (sides.find((side) => side >= 0) ?? -1) : -1;
}

/** A matrix with one column or one row a frame, which is folded as the file's own language would. */
function foldMatrix(array: Stored, size: Size, custom: Custom, axes = 'hw'): ArrayLayout | undefined {
  const side = pixelSide(array.shape, size);
  if (side < 0) return undefined;
  const lengths = { h: size.height, w: size.width, c: array.shape[side] / (size.width * size.height) };
  const within = axes.replace('t', '') + (axes.includes('c') ? '' : 'c');
  const shape = [...within].map((axis) => lengths[axis as 'h']);
  const outer = stepsOf(array);
  const inner = stepsOf({ shape, fortranOrder: custom.isColumnMajor }).map((step) => step * outer[side]);
  return named(`${within}t`, [...shape, array.shape[1 - side]], [...inner, outer[1 - side]]);
}

/** Truth, a plate or a mask is read in whichever way gives it the size of its input. */
function companionLayout(array: Stored, custom: Custom, size: Size, axes?: string): ArrayLayout | undefined {
  const orders = [axes ?? [], custom.colour, NUMPY.colour, MATLAB.colour].flat();
  const isImage = (layout?: ArrayLayout): boolean => array.shape.length === 3 && layout?.c.length === 3;
  const layouts = [
    ...[fitAxes(array, 'hwc')].filter(isImage),
    ...orders.map((order) => fitAxes(array, order)),
    foldMatrix(array, size, custom, axes),
  ];
  return layouts.find((layout) => layout?.w.length === size.width && layout.h.length === size.height);
}

function ownLayout(array: Stored, custom: Custom, { axes, frameSize }: Selection): ArrayLayout {
  const got = `got the shape ${shapeText(array.shape)}`;
  if (frameSize) {
    const folded = foldMatrix(array, frameSize, custom, axes);
    if (folded) return folded;
    const { width, height } = frameSize;
    throw new FormatError(`--frame-size ${width}x${height} needs a matrix with ${width * height} rows, but ${got}`);
  }
  const layout = fitAxes(array, axes ?? custom.colour);
  if (!layout) {
    const expected = axes ? spelled(axes) : `${spelled(custom.gray)} or ${spelled(custom.colour)}`;
    throw new FormatError(`expected ${expected}, ${got}; --axes names another order`);
  }
  if (Math.max(layout.h.length, layout.w.length) <= MAX_SIDE) return layout;
  const remedy = array.shape.length === 2 ? 'give --frame-size if it has one column a frame' : 'check --axes';
  throw new FormatError(
    `as ${spelled(layout.axes)}, the shape ${shapeText(array.shape)} is over the limit of ${MAX_SIDE} pixels a side; ${remedy}`,
  );
}

export function layoutOf(array: Stored, custom: Custom, selection: Selection): ArrayLayout {
  const { sourceSize, axes } = selection.companionOf ?? {};
  const layout =
    (sourceSize && companionLayout(array, custom, sourceSize, axes)) ?? ownLayout(array, custom, selection);
  checkSize({ width: layout.w.length, height: layout.h.length });
  return layout;
}
