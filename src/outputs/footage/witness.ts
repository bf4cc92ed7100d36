// Notes what some frames of an event looked like when they were analysed, and checks a clip against that.
import type { MotionEvent } from '../../analysis/results.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../kernels/luma.js';
import { arenaOf } from '../../media/blocks.js';
import { type MediaContext, openInput, type VideoInput } from '../../media/input.js';
import type { FrameResult } from '../sink.js';

/** The mean gray levels of a grid of cells around the largest object. The rest of a scene is alike in every frame. */
export interface Witness {
  time: number;
  /** The cells' edges, in pixels of the analysed frame. */
  columns: number[];
  rows: number[];
  levels: number[];
}

const MOST_WITNESSES = 8;
const CELLS = 6;
/** Pixels. A smaller cell would not average a codec's noise away. */
const LEAST_CELL = 3;
/** A clip's cells may be off by this many levels on average, or by this share of their contrast. */
const TOLERANCE = { levels: 2.5, share: 0.2 };
/** Frames by which a clip's times may be off, through rounding where files are joined. */
const SLIP = 1.5;

function edgesAround(start: number, length: number, side: number): number[] {
  const reach = Math.max(0.75 * length, (CELLS * LEAST_CELL) / 2);
  const [from, to] = [Math.max(0, start + length / 2 - reach), Math.min(side, start + length / 2 + reach)];
  return [
    ...new Set(Array.from({ length: CELLS + 1 }, (_, index) => Math.round(from + ((to - from) * index) / CELLS))),
  ];
}

/** Less their mean, since a copy may be tagged with another matrix. */
function cellLevels({ width, layout, data }: Picture, columns: number[], rows: number[]): number[] {
  const levelAt = (at: number): number =>
    layout === 'rgb'
      ? RED_SHARE * data[3 * at] + GREEN_SHARE * data[3 * at + 1] + BLUE_SHARE * data[3 * at + 2]
      : data[at];
  const levels = rows.slice(1).flatMap((bottom, row) =>
    columns.slice(1).map((right, column) => {
      const [left, top] = [columns[column], rows[row]];
      let sum = 0;
      for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) sum += levelAt(y * width + x);
      return sum / Math.max(1, (right - left) * (bottom - top));
    }),
  );
  const middle = mean(levels);
  return levels.map((level) => level - middle);
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Keeps a few witnesses, spread over the event that is going on, however long that is. */
export class WitnessList {
  private witnesses: Witness[] = [];
  private frames = 0;
  private gap = 1;

  add({ input, stamp, objects = [], ongoing }: FrameResult): void {
    if (!ongoing || !objects.some(({ area }) => area > 0) || this.frames++ % this.gap !== 0) return;
    const { x, y, width, height } = objects.reduce((largest, each) => (each.area > largest.area ? each : largest));
    const [columns, rows] = [edgesAround(x, width, input.width), edgesAround(y, height, input.height)];
    this.witnesses.push({ time: stamp.time, columns, rows, levels: cellLevels(input, columns, rows) });
    if (this.witnesses.length <= MOST_WITNESSES) return;
    this.witnesses = this.witnesses.filter((_, index) => index % 2 === 0);
    this.gap *= 2;
  }

  /** Those of an event that is over. */
  take({ start, end }: MotionEvent): Witness[] {
    const taken = this.witnesses.filter(({ time }) => time >= start && time <= end);
    [this.witnesses, this.frames, this.gap] = [[], 0, 1];
    return taken;
  }
}

function shows(picture: Picture, [across, down]: number[], { columns, rows, levels }: Witness): boolean {
  const scaled = (edges: number[], factor: number): number[] => edges.map((edge) => Math.round(edge * factor));
  const seen = cellLevels(picture, scaled(columns, across), scaled(rows, down));
  const error = mean(seen.map((level, cell) => Math.abs(level - levels[cell])));
  return error <= Math.max(TOLERANCE.levels, TOLERANCE.share * mean(levels.map(Math.abs)));
}

/** Whether the clip at `path`, which begins at the source's time `begins`, has every frame of the event in its time. */
export async function holdsEvent(
  path: string,
  begins: number,
  { event, witnesses }: { event: MotionEvent; witnesses: Witness[] },
  { format, sourceSize, levels }: VideoInput,
  context: MediaContext,
): Promise<boolean> {
  // The cells of an enlarged frame do not fall on the source's pixels.
  const scale =
    format.width > sourceSize.width || format.height > sourceSize.height
      ? { width: format.width, height: format.height }
      : undefined;
  const clip = await openInput(path, { gray: true, scale, levels: levels?.given ? levels : undefined }, context);
  const arena = arenaOf(context);
  try {
    const bytes = frameBytes(clip.format);
    const picture = { ...clip.format, data: context.workspace.heap.u8(arena.allocate(bytes), bytes) };
    // A clip may be padded to an even size, or be of a part of the source that has another.
    const factors = (['width', 'height'] as const).map(
      (side) => (picture[side] === sourceSize[side] + 1 ? sourceSize[side] : picture[side]) / format[side],
    );
    const slip = SLIP / clip.fps;
    let [unseen, frames] = [witnesses, 0];
    for (let stamp; (stamp = await clip.read(picture.data)) && begins + stamp.time < event.end + slip;) {
      const time = begins + stamp.time;
      if (time > event.start - slip) frames++;
      unseen = unseen.filter((witness) => Math.abs(witness.time - time) > slip || !shows(picture, factors, witness));
    }
    return unseen.length === 0 && frames > event.last - event.first;
  } finally {
    await clip.close();
    arena.release();
  }
}
