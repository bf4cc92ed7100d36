import { clamp } from '../../../clamp.js';
import type { Arena, Recycler } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import { lightMapBytes, logGainsOf, measureLight, relight } from '../illumination/light-map.js';
import { copyCellBlock, type Grid, gridFor, planesThumbnail } from '../image/grid.js';
import { allocatePlanes, planeAddress, type Planes, temporaryPlanes, warpPlanes, writeFrame } from '../image/planes.js';
import {
  type Box,
  boxAround,
  cornersOf,
  enlargement,
  inTurn,
  invert,
  type Point,
  type Pose,
  project,
  projectedCorners,
  type Size,
  STILL,
  straightened,
  translation,
} from '../../../frames/pose.js';
import { align } from '../registration/align.js';
import { GOOD_SHARE } from '../registration/tuning.js';
import { findGhosts, GHOST_TESTS, ghostCells } from './ghosts.js';
import type { Scene } from './scene.js';
import {
  CANVAS_SAMPLES,
  FEWEST_SIGHTINGS,
  FULL_WEIGHT,
  MOST_STRAIGHTENING,
  MOST_STRETCH,
  PANORAMA_FRAMES,
  PANORAMA_PIXELS,
} from './tuning.js';
import type { View } from './view.js';

/** All that a moving camera has shown of the empty scene, in the plane of its first frame. It grows as needed. */
export class Panorama {
  private arena?: Arena;
  private picture!: Planes;
  /** How well each pixel is known. 0 where it has not been seen. */
  private weights!: Planes;
  private seen: Point[] = [];
  /** From the view's first frame to the picture. */
  private placement = STILL;
  /** What the camera's track has drifted by, in the first frame's pixels. */
  private drift = STILL;
  /** The first frame's view, set aside before the picture is first reduced. */
  private kept?: { arena: Arena; view: Planes };
  private isIncomplete = false;
  private readonly heap: Heap;

  constructor(
    private readonly job: SolveJob,
    private readonly recycler: Recycler,
    private readonly grid: Grid,
  ) {
    this.heap = job.workspace.heap;
  }

  /** Places a block's plate, lets what is known already correct it, and takes it in. `toOrigin` is the track's guess. */
  async merge(view: View, toOrigin: Pose): Promise<void> {
    const { heap } = this;
    const size = view.grid.full;
    const guess = inTurn(toOrigin, this.drift);
    const reach = boxAround(projectedCorners(guess, size));
    view.toPanorama = guess;
    if (!(reach.width * reach.height <= MOST_STRETCH * size.width * size.height) && this.arena) {
      this.isIncomplete = true;
      return;
    }
    if (this.arena) {
      const aligned = inTurn(
        heap.scope(() => this.correction(view.scene, guess)),
        guess,
      );
      await view.amend((scene) => heap.scope(() => this.clearGhosts(scene, aligned)));
      view.toPanorama = straightened(aligned, size, MOST_STRAIGHTENING * this.unseenShare(reach));
      this.drift = inTurn(invert(toOrigin), view.toPanorama);
    }
    this.makeRoom(projectedCorners(view.toPanorama, size));
    heap.scope(() => this.blend(view.scene, inTurn(view.toPanorama!, this.placement)));
  }

  /** What has been seen, as a temporary. The rest is black. */
  whole(): Planes {
    const { job, placement } = this;
    if (this.isIncomplete)
      job.warn(
        'the camera turns too far for one flat panorama, which leaves out some of the scene; use --start and --end',
      );
    if (placement[0] < 1)
      job.warn(
        `the panorama is too large to keep whole, and has 1/${1 / placement[0]} of the input's scale; use --start and --end`,
      );
    const { left, top, width, height } = boxAround(this.seen.map((point) => project(placement, ...point)));
    return this.viewed(this.picture, translation(left, top), { width, height });
  }

  /** The empty scene as the view's first frame shows it. It may be a temporary. */
  firstView(): Planes {
    return this.kept?.view ?? this.viewed(this.picture, this.placement, this.grid.full);
  }

  release(): void {
    this.arena?.release();
    this.kept?.arena.release();
  }

  private unseenShare({ left, top, width, height }: Box): number {
    const seen = boxAround(this.seen);
    const across = Math.min(left + width, seen.left + seen.width) - Math.max(left, seen.left);
    const down = Math.min(top + height, seen.top + seen.height) - Math.max(top, seen.top);
    return 1 - (Math.max(0, across) * Math.max(0, down)) / (width * height);
  }

  private keepFirstView(): void {
    const arena = this.recycler.arena();
    const view = allocatePlanes(arena, this.grid.full);
    this.kept = { arena, view: warpPlanes(this.heap, this.picture, this.placement, view, { outside: 0 }) };
  }

  private viewed(planes: Planes, pose: Pose, { width, height }: Size): Planes {
    const into = temporaryPlanes(this.heap, { width, height, channels: planes.channels });
    return warpPlanes(this.heap, planes, pose, into, { outside: 0 });
  }

  /** The small move of a plate that brings it into line with what is known. */
  private correction({ grid, reference }: Scene, guess: Pose): Pose {
    const { heap } = this;
    const known = this.viewed(this.picture, inTurn(guess, this.placement), grid.full);
    const gray = gridFor({ ...grid.full, layout: 'gray' }, grid.cell);
    const luma = temporaryPlanes(heap, gray.full);
    writeFrame(heap, known, 'gray', luma.address);
    const target = { address: luma.address, thumbnail: planesThumbnail(heap, gray, luma) };
    const { pose, agreeing, visible } = align(heap, grid, reference, { ...target, luma }, STILL, {
      mayRest: false,
      mayJump: true,
    });
    return agreeing >= GOOD_SHARE * visible ? pose : STILL;
  }

  /** Something that has stood for as long as a plate's samples last is in that plate, but not in the panorama. */
  private clearGhosts({ grid, plate, thumbnail, scales }: Scene, toPanorama: Pose): boolean {
    const { heap } = this;
    const pose = inTurn(toPanorama, this.placement);
    const known = this.viewed(this.picture, pose, plate);
    const lightMap = heap.temporary(lightMapBytes(grid));
    if (!measureLight(heap, grid, thumbnail, planesThumbnail(heap, grid, known), lightMap).known) return false;
    relight(heap, grid, { planes: known, firstRow: 0, cell: grid.cell }, logGainsOf(grid, lightMap), 1, known);
    const candidate = planesThumbnail(heap, grid, known);
    const weights = this.viewed(this.weights, inTurn(enlargement(grid.cell), pose), {
      width: grid.columns,
      height: grid.rows,
    });
    const isKnown = heap.u8(weights.address, grid.cells);
    const ghosts = findGhosts(heap, thumbnail, candidate, candidate, scales, { ...GHOST_TESTS.late, lightChange: 0 });
    const cells = ghostCells(heap, grid, ghosts).filter((cell) => isKnown[cell] >= FULL_WEIGHT / 2);
    for (const cell of cells) copyCellBlock(heap, grid, known, plate, cell);
    return cells.length > 0;
  }

  private makeRoom(corners: Point[]): void {
    const { heap, grid } = this;
    const box = boxAround([...this.seen, ...corners]);
    this.seen = cornersOf(box).map(([x, y]): Point => [x + box.left, y + box.top]);
    const isInside = ([x, y]: Point): boolean => x >= 0 && y >= 0 && x < this.picture.width && y < this.picture.height;
    if (this.arena && this.seen.every((point) => isInside(project(this.placement, ...point)))) return;

    const { width, height, channels } = grid.full;
    const [across, down] = [width >> 2, height >> 2];
    const wanted = { width: box.width + 2 * across, height: box.height + 2 * down };
    const most = Math.max(
      clamp(PANORAMA_FRAMES * width * height, PANORAMA_PIXELS.least, PANORAMA_PIXELS.most),
      3 * width * height,
    );
    const scale = 2 ** -Math.max(0, Math.ceil(Math.log2((wanted.width * wanted.height) / most) / 2));
    const size = { width: Math.ceil(wanted.width * scale), height: Math.ceil(wanted.height * scale) };
    const placement = inTurn(translation(across - box.left, down - box.top), enlargement(scale));
    if (scale < 1 && this.arena && !this.kept) this.keepFirstView();
    const arena = this.recycler.arena();
    const [picture, weights] = [channels, 1].map((count) => allocatePlanes(arena, { ...size, channels: count }));
    if (this.arena) {
      const toOld = inTurn(invert(placement), this.placement);
      warpPlanes(heap, this.picture, toOld, picture, { outside: 0 });
      warpPlanes(heap, this.weights, toOld, weights, { outside: 0 });
      this.arena.release();
    }
    [this.arena, this.picture, this.weights, this.placement] = [arena, picture, weights, placement];
  }

  private blend({ grid, plate, sightings }: Scene, toPicture: Pose): void {
    const { heap, picture, weights } = this;
    const box = this.inside(boxAround(projectedCorners(toPicture, plate)));
    const toPlate = inTurn(translation(box.left, box.top), invert(toPicture));
    // Weights fall towards the rim of what a plate's samples saw, which leaves no seam.
    const byCell = temporaryPlanes(heap, { width: grid.columns, height: grid.rows, channels: 1 });
    const weigh = (count: number, cell: number): number => {
      const [column, row] = [cell % grid.columns, Math.floor(cell / grid.columns)];
      const inward = Math.min(column, row, grid.columns - 1 - column, grid.rows - 1 - row);
      const share = Math.min(1, count / CANVAS_SAMPLES) ** 2 * Math.min(1, (inward + 0.2) / 4);
      return count < FEWEST_SIGHTINGS / 2 ? 0 : Math.ceil(FULL_WEIGHT * share);
    };
    heap.u8(byCell.address, grid.cells).set(heap.u8(sightings!, grid.cells).map(weigh));
    const shares = this.viewed(byCell, inTurn(toPlate, enlargement(1 / grid.cell)), box);
    const source = warpPlanes(heap, plate, toPlate, temporaryPlanes(heap, { ...box, channels: plate.channels }));
    for (let channel = 0; channel < plate.channels; channel++) {
      for (let row = 0; row < box.height; row++) {
        const [at, own] = [(box.top + row) * picture.width + box.left, row * box.width];
        const isLast = channel === plate.channels - 1;
        const [into, from] = [planeAddress(picture, channel) + at, planeAddress(source, channel) + own];
        heap.kernels.blendIn(into, weights.address + at, from, shares.address + own, box.width, isLast);
      }
    }
  }

  private inside({ left, top, width, height }: Box): Box {
    const [x, y] = [Math.max(0, left), Math.max(0, top)];
    const [right, bottom] = [Math.min(this.picture.width, left + width), Math.min(this.picture.height, top + height)];
    return { left: x, top: y, width: Math.max(0, right - x), height: Math.max(0, bottom - y) };
  }
}
