/** Edges in pixels. Pixel (0, 0) covers 0 to 1, so `right` and `bottom` lie just past the last pixel. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Point {
  x: number;
  y: number;
}

/** A 3 × 3 matrix, by rows. */
export type Homography = readonly number[];

export const IDENTITY: Homography = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export const widthOf = (box: Box): number => box.right - box.left;
export const heightOf = (box: Box): number => box.bottom - box.top;
export const boxArea = (box: Box): number => Math.max(0, widthOf(box)) * Math.max(0, heightOf(box));

export function intersection(a: Box, b: Box): Box {
  const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
  return { left, top, right: Math.min(a.right, b.right), bottom: Math.min(a.bottom, b.bottom) };
}

export function hull(a: Box, b: Box): Box {
  const [left, top] = [Math.min(a.left, b.left), Math.min(a.top, b.top)];
  return { left, top, right: Math.max(a.right, b.right), bottom: Math.max(a.bottom, b.bottom) };
}

export function padded({ left, top, right, bottom }: Box, margin: number): Box {
  return { left: left - margin, top: top - margin, right: right + margin, bottom: bottom + margin };
}

/** The space between two boxes along each axis. It is negative where they overlap. */
export const gapX = (a: Box, b: Box): number => Math.max(a.left, b.left) - Math.min(a.right, b.right);
export const gapY = (a: Box, b: Box): number => Math.max(a.top, b.top) - Math.min(a.bottom, b.bottom);
export const gap = (a: Box, b: Box): number => Math.max(gapX(a, b), gapY(a, b));

export const overlap = (a: Box, b: Box): number => Math.max(0, -gapX(a, b)) * Math.max(0, -gapY(a, b));

/** How far a box has moved along each axis. Opposite edges must both move, so growing or flickering does not count. */
export function shiftOf(from: Box, to: Box): [across: number, down: number] {
  const least = (a: number, b: number): number => (a * b > 0 ? Math.min(Math.abs(a), Math.abs(b)) : 0);
  return [least(to.left - from.left, to.right - from.right), least(to.top - from.top, to.bottom - from.bottom)];
}

export function project(h: Homography, { x, y }: Point): Point {
  const depth = h[6] * x + h[7] * y + h[8];
  return { x: (h[0] * x + h[1] * y + h[2]) / depth, y: (h[3] * x + h[4] * y + h[5]) / depth };
}

export function projectBox(h: Homography, { left, top, right, bottom }: Box): Box {
  const [from, to] = [project(h, { x: left, y: top }), project(h, { x: right, y: bottom })];
  return { left: from.x, top: from.y, right: to.x, bottom: to.y };
}

/** The inverse up to a factor, which a homography does not notice. */
export function invert([a, b, c, d, e, f, g, h, i]: Homography): Homography {
  const rows = [
    [e * i - f * h, c * h - b * i, b * f - c * e],
    [f * g - d * i, a * i - c * g, c * d - a * f],
    [d * h - e * g, b * g - a * h, a * e - b * d],
  ];
  return rows.flat();
}

/** `second` after `first`. */
export function compose(second: Homography, first: Homography): Homography {
  return IDENTITY.map((_, at) => {
    const [row, column] = [at - (at % 3), at % 3];
    return second[row] * first[column] + second[row + 1] * first[column + 3] + second[row + 2] * first[column + 6];
  });
}
