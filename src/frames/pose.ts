/**
 * A homography, by rows. A frame's pose takes a place in the plate to the same place in the frame. Whole numbers are
 * the centres of pixels.
 */
export type Pose = readonly number[];

export interface Size {
  width: number;
  height: number;
}

export type Point = [x: number, y: number];

export const STILL: Pose = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export function isStill(pose: Pose): boolean {
  return pose === STILL || pose.every((value, at) => value === STILL[at]);
}

export function translation(x: number, y: number): Pose {
  return [1, 0, x, 0, 1, y, 0, 0, 1];
}

/** The matrix a · b, which applies b first. */
function product(a: Pose, b: Pose): Pose {
  if (a === STILL || b === STILL) return a === STILL ? b : a;
  const entries: number[] = [];
  for (let row = 0; row < 9; row += 3) {
    for (let column = 0; column < 3; column++)
      entries.push(0 + a[row] * b[column] + a[row + 1] * b[column + 3] + a[row + 2] * b[column + 6]);
  }
  return entries;
}

/** `first`, and then each of the others. */
export function inTurn(first: Pose, ...others: Pose[]): Pose {
  return others.reduce((before, next) => product(next, before), first);
}

export function invert(pose: Pose): Pose {
  if (pose === STILL) return STILL;
  const [a, b, c, d, e, f, g, h, i] = pose;
  const adjugate = [e * i - f * h, c * h - b * i, b * f - c * e, f * g - d * i, a * i - c * g, c * d - a * f];
  adjugate.push(d * h - e * g, b * g - a * h, a * e - b * d);
  const determinant = a * adjugate[0] + b * adjugate[3] + c * adjugate[6];
  return adjugate.map((value) => value / determinant + 0);
}

/** A place behind the camera goes very far away. */
export function project(pose: Pose, x: number, y: number): Point {
  const depth = Math.max(1e-6, pose[6] * x + pose[7] * y + pose[8]);
  return [(pose[0] * x + pose[1] * y + pose[2]) / depth, (pose[3] * x + pose[4] * y + pose[5]) / depth];
}

/** From a picture to its copy that is `factor` times as large. */
export function enlargement(factor: number): Pose {
  return [factor, 0, (factor - 1) / 2, 0, factor, (factor - 1) / 2, 0, 0, 1];
}

/** The same pose between pictures that are both halved so many times. A negative count doubles them. */
export function halvedPose(pose: Pose, halvings: number): Pose {
  if (halvings === 0 || isStill(pose)) return pose;
  return inTurn(enlargement(2 ** halvings), pose, enlargement(2 ** -halvings));
}

export function cornersOf({ width, height }: Size): Point[] {
  return [
    [0, 0],
    [width - 1, 0],
    [0, height - 1],
    [width - 1, height - 1],
  ];
}

/** How far apart two poses put a place, in pixels. */
export function moveAt(a: Pose, b: Pose, x: number, y: number): number {
  const one = project(a, x, y);
  const other = project(b, x, y);
  return Math.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2);
}

/** The farthest that two poses put a corner of a picture apart, or a corner that is `inset` by a share of each side. */
export function poseDistance(a: Pose, b: Pose, { width, height }: Size, inset = 0): number {
  if (a === b) return 0;
  const left = inset * width;
  const top = inset * height;
  const right = width - 1 - left;
  const bottom = height - 1 - top;
  return Math.max(
    moveAt(a, b, left, top),
    moveAt(a, b, right, top),
    moveAt(a, b, left, bottom),
    moveAt(a, b, right, bottom),
  );
}

/** The same halfway between the centre and the corners, where a fitted pose is surer. */
export function innerDistance(a: Pose, b: Pose, size: Size): number {
  return poseDistance(a, b, size, 0.25);
}

/** The same once a shift has brought the centres together: what turns, zooms and shears make of the difference. */
export function distortion(a: Pose, b: Pose, size: Size): number {
  const [[ax, ay], [bx, by]] = [a, b].map((pose) => project(pose, size.width / 2, size.height / 2));
  return poseDistance(inTurn(a, translation(bx - ax, by - ay)), b, size);
}

export interface Box extends Size {
  left: number;
  top: number;
}

export function wholeBox({ width, height }: Size): Box {
  return { left: 0, top: 0, width, height };
}

/** The whole pixels around the points. */
export function boxAround(points: Point[]): Box {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [left, top] = [xs, ys].map((values) => Math.floor(Math.min(...values)));
  return { left, top, width: Math.ceil(Math.max(...xs)) + 1 - left, height: Math.ceil(Math.max(...ys)) + 1 - top };
}

export function projectedCorners(pose: Pose, size: Size): Point[] {
  return cornersOf(size).map((corner) => project(pose, ...corner));
}

/** The pose with less of a turn, zoom and tilt, and with the centre in its place. No corner moves by more than `most`. */
export function straightened(pose: Pose, size: Size, most: number): Pose {
  const [x, y] = [size.width / 2, size.height / 2];
  const [across, down] = project(pose, x, y);
  const shift = translation(across - x, down - y);
  const share = Math.min(1, most / poseDistance(pose, shift, size) || 0);
  const depth = pose[6] * x + pose[7] * y + pose[8];
  return pose.map((value, at) => ((1 - share) * value) / depth + share * shift[at]);
}
