// Tells when an array is probably not being read in the order in which it was saved.
import { bytesAt, type RandomAccess } from '../byte-reader.js';
import { type NpyHeader, npyNumbers } from '../formats/npy.js';
import type { Selection } from '../selection.js';
import { type ArrayLayout, type Axis, shapeText, spelled } from './layout.js';

const PAIRS = 128;
/** One way of reading must be this many times smoother than the other to be believed. */
const CLEARLY = 2;
/** No real picture is narrower, or has sides in a greater ratio. */
const LEAST_SIDE = 8;
const GREATEST_ASPECT = 8;
/** Irrational steps, which spread the places evenly over the three axes. */
const SPREAD = { t: 0.819_172_5, h: 0.671_043_6, w: 0.549_700_5 };
const AXES = ['t', 'h', 'w'] as const;

type Moves = Partial<Record<Axis, number>>;

/** The mean difference of two items that are so far apart, without the largest quarter, which moving objects make. */
function roughness(file: RandomAccess, header: NpyHeader, layout: ArrayLayout, moves: Moves): number {
  const valueAt = (item: number): number =>
    npyNumbers(header, bytesAt(file, header.dataOffset + item * header.itemBytes, header.itemBytes))(0);
  const differences = Array.from({ length: PAIRS }, (_, pair) => {
    let [from, to] = [0, 0];
    for (const axis of AXES) {
      const { length, step } = layout[axis];
      const move = moves[axis] ?? 0;
      const place = Math.floor(((pair * SPREAD[axis]) % 1) * (length - move));
      from += place * step;
      to += (place + move) * step;
    }
    return Math.abs(valueAt(from) - valueAt(to));
  }).filter(Number.isFinite);
  const kept = differences.sort((a, b) => a - b).slice(0, Math.ceil(0.75 * differences.length));
  return kept.reduce((sum, difference) => sum + difference, 0) / kept.length;
}

type Roughness = (moves: Moves) => number;

/** A scene changes less over a third of the clip than over a third of its height or its width. */
function steadiestAxis(layout: ArrayLayout, measure: Roughness): Axis | undefined {
  const changes = AXES.map((axis) => measure({ [axis]: Math.ceil(layout[axis].length / 3) }));
  return AXES.find((_, at) => changes.every((other, place) => place === at || other > CLEARLY * changes[at]));
}

function doubtOfAxes(layout: ArrayLayout, measure?: Roughness): string | undefined {
  const { axes, t, h, w } = layout;
  const isSliver = (length: number): boolean => length < LEAST_SIDE && t.length >= GREATEST_ASPECT * length;
  const isLarge = Math.min(t.length, h.length, w.length) >= LEAST_SIDE;
  const time =
    (measure && isLarge ? steadiestAxis(layout, measure) : undefined) ??
    AXES.find((axis) => isSliver(layout[axis].length));
  if (!time || time === 't') return undefined;
  const sides = ['h', 'w'];
  const other = [...axes].map((axis) => (axis === time ? 't' : axis === 'c' ? axis : sides.shift())).join('');
  return `but looks like ${spelled(other)}; if so, add --axes ${other}, and if not, --axes ${axes}`;
}

/** In a frame that is folded the wrong way, the pixels on one side of each are far off in the scene. */
function doubtOfFolding(
  layout: ArrayLayout,
  measure: (layout: ArrayLayout, moves: Moves) => number,
): string | undefined {
  const { h, w } = layout;
  if (Math.min(h.length, w.length) < LEAST_SIDE) return undefined;
  const [near, far] = h.step < w.step ? (['h', 'w'] as const) : (['w', 'h'] as const);
  const { step } = layout[near];
  const refolded = {
    ...layout,
    [far]: { length: layout[far].length, step },
    [near]: { length: layout[near].length, step: step * layout[far].length },
  };
  if (!(measure(layout, { [far]: 1 }) > CLEARLY * measure(refolded, { [near]: 1 }))) return undefined;
  return 'but its frames look scrambled; add --axes wht if they were flattened the other way, or check --frame-size';
}

/** A warning that follows the input's name. `file` is undefined where only the shape can be looked at. */
export function doubtOf(
  header: NpyHeader,
  layout: ArrayLayout,
  { axes, frameSize, companionOf }: Selection,
  file?: RandomAccess,
): string | undefined {
  if (axes || companionOf) return undefined;
  const measure = (of: ArrayLayout, moves: Moves): number => roughness(file!, header, of, moves);
  const { shape } = header;
  const has = `has the shape ${shapeText(shape)} and is read`;
  if (frameSize) {
    const doubt = file && doubtOfFolding(layout, measure);
    return doubt && `${has} as frames of ${frameSize.width}x${frameSize.height}, ${doubt}`;
  }
  if (shape.length === 2) {
    const isLong = Math.min(...shape) > 1 && Math.max(...shape) > GREATEST_ASPECT * Math.min(...shape);
    return isLong ? `${has} as one image; if it has one column a frame, add --frame-size` : undefined;
  }
  const doubt = doubtOfAxes(layout, file && ((moves) => measure(layout, moves)));
  return doubt && `${has} as ${spelled(layout.axes)}, ${doubt}`;
}
