// Boxes by their edges, and points.
import { type Pose, project } from './pose.js';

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

export function projectPoint(pose: Pose, point: Point): Point {
  const [x, y] = project(pose, point.x, point.y);
  return { x, y };
}

export function projectBox(pose: Pose, { left, top, right, bottom }: Box): Box {
  const from = project(pose, left, top);
  const to = project(pose, right, bottom);
  return { left: from[0], top: from[1], right: to[0], bottom: to[1] };
}
