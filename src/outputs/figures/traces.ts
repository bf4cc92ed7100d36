import { type Point, projectPoint } from '../../frames/geometry.js';
import { type Pose, STILL } from '../../frames/pose.js';
import type { TrackedObject } from '../../analysis/results.js';
import type { Size } from '../../frames/resize.js';

/** Cells along the picture's longer side. */
const HEAT_CELLS = 160;
const MAX_POINTS = 30_000;
const MAX_PATHS = 400;

export interface Path {
  track: number;
  shot: number;
  points: Point[];
}

/** Where the objects of one view have been, in bounded memory. */
export class Traces {
  frames = 0;
  paths: Path[] = [];
  /** For each cell, the frames in which an object covered it. */
  readonly heat: Float64Array;
  readonly grid: Size;
  /** A cell's side in pixels. */
  readonly cell: number;
  private readonly latest = new Map<number, Path>();
  private points = 0;
  /** A path gets a new point once its object has moved this far. */
  private stride: number;

  constructor({ width, height }: Size) {
    this.cell = Math.max(1, Math.max(width, height) / HEAT_CELLS);
    this.stride = this.cell;
    this.grid = { width: Math.ceil(width / this.cell), height: Math.ceil(height / this.cell) };
    this.heat = new Float64Array(this.grid.width * this.grid.height);
  }

  add(objects: TrackedObject[], shot: number, pose: Pose = STILL): void {
    this.frames++;
    for (const { track, cx, cy, width, height, area } of objects) {
      if (area === 0) continue;
      const place = projectPoint(pose, { x: cx + 0.5, y: cy + 0.5 });
      this.warm(place, width, height);
      this.extend(track, shot, place);
    }
    if (this.points > MAX_POINTS || this.paths.length > 2 * MAX_PATHS) this.thin();
  }

  /** Adds the ellipse that fills an object's box. */
  private warm(place: Point, width: number, height: number): void {
    const { heat, grid, cell } = this;
    const [x, y] = [place.x / cell - 0.5, place.y / cell - 0.5];
    const [across, down] = [Math.max(0.75, width / cell / 2), Math.max(0.75, height / cell / 2)];
    for (let row = Math.max(0, Math.ceil(y - down)); row <= Math.min(grid.height - 1, y + down); row++) {
      const half = across * Math.sqrt(Math.max(0, 1 - ((row - y) / down) ** 2));
      const last = Math.min(grid.width - 1, x + half);
      for (let column = Math.max(0, Math.ceil(x - half)); column <= last; column++) heat[row * grid.width + column]++;
    }
  }

  private extend(track: number, shot: number, place: Point): void {
    let path = this.latest.get(track);
    if (path?.shot !== shot) {
      path = { track, shot, points: [] };
      this.latest.set(track, path);
      this.paths.push(path);
    }
    const last = path.points.at(-1);
    if (last && Math.hypot(place.x - last.x, place.y - last.y) < this.stride) return;
    path.points.push(place);
    this.points++;
  }

  /** Keeps the longest paths, and every second point of them if that is not enough. */
  private thin(): void {
    const count = (): number => this.paths.reduce((sum, { points }) => sum + points.length, 0);
    for (const path of this.paths.sort((a, b) => b.points.length - a.points.length).splice(MAX_PATHS)) {
      if (this.latest.get(path.track) === path) this.latest.delete(path.track);
    }
    if (count() > MAX_POINTS / 2) {
      this.stride *= 2;
      for (const path of this.paths) path.points = path.points.filter((_, index) => index % 2 === 0);
    }
    this.points = count();
  }
}
