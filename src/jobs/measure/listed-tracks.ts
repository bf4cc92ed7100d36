// The tracks of a run that stored only objects.csv, as releases before tracks.jsonl.gz did.
import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Mover, OBJECT_COLUMNS, type TrackedObject } from '../../analysis/results.js';
import { TUNING } from '../../analysis/tuning.js';
import { McurError } from '../../errors.js';
import type { Picture } from '../../frames/picture.js';
import { type MediaContext, readImage } from '../../media/input.js';
import type { StoredTracks } from '../../outputs/stored-tracks.js';
import type { Run } from '../runs/find.js';
import { expandRanges } from '../runs/frame-numbers.js';

export const OBJECTS_FILE = 'objects.csv';
/** Nothing is known of how sure such a run was. */
const EVEN_ODDS = 0.5;
const GRAY = 128;

async function* rowsOf(path: string): AsyncGenerator<TrackedObject, undefined> {
  let number = 0;
  for await (const line of createInterface({ input: createReadStream(path), crlfDelay: Infinity })) {
    const cells = line
      .replace(/^\uFEFF/, '')
      .split(',')
      .slice(0, OBJECT_COLUMNS.length);
    if (++number === 1 ? String(cells) === String(OBJECT_COLUMNS) : line === '') continue;
    const [frame, time, track, x, y, width, height, cx, cy, area] = cells.map((cell) =>
      cell.trim() === '' ? NaN : Number(cell),
    );
    if (!Number.isFinite(frame + time + track + x + y + width + height + cx + cy + area))
      throw new McurError(`${path}: line ${number} is not as mcur writes it; run mcur separate again`);
    const details = {
      state: area > 0 ? 'seen' : 'hidden',
      arena: 0,
      angle: 0,
      length: Math.max(width, height),
    } as const;
    yield { frame, time, track, x, y, width, height, cx, cy, area, ...details };
  }
}

/** Without the pixels, an object counts as moving for as long as it is seen, if it has travelled or is bulky. */
class Movers {
  private origins = new Map<number, { first: TrackedObject; counts: boolean }>();

  constructor(private readonly side: number) {}

  of(objects: TrackedObject[]): Mover[] {
    const earlier = this.origins;
    this.origins = new Map();
    return objects.flatMap((object) => {
      const { track, cx, cy, area, length } = object;
      if (area === 0) return [];
      const origin = earlier.get(track) ?? { first: object, counts: false };
      const way = Math.hypot(cx - origin.first.cx, cy - origin.first.cy);
      origin.counts ||=
        way >= Math.max(TUNING.travel * Math.sqrt(area), TUNING.firstStep * this.side) ||
        area / length >= TUNING.bulky * this.side;
      this.origins.set(track, origin);
      return origin.counts
        ? { track, since: { number: origin.first.frame, time: origin.first.time }, score: EVEN_ODDS }
        : [];
    });
  }
}

export function openListedTracks({ folder, record }: Run, context: MediaContext): StoredTracks {
  const { width, height, sourceSize, fps, firstFileNumber, settings, shots = [] } = record;
  const format = { width, height, layout: 'gray' } as const;
  const path = join(folder, OBJECTS_FILE);
  const rows = rowsOf(path);
  return {
    name: record.input,
    source: { format, sourceSize, fps, pixelAspect: 1, firstFileNumber },
    settings: { minEvent: settings.minEvent, eventGap: settings.eventGap },
    close: () => void rows.return(undefined),
    async read(take) {
      const movers = new Movers(Math.sqrt(width * height));
      let row = (await rows.next()).value;
      let known = { frame: firstFileNumber ?? 0, time: 0 };
      let index = 0;
      for (const number of expandRanges(record.frameNumbers)) {
        const objects: TrackedObject[] = [];
        for (; row?.frame === number; row = (await rows.next()).value) objects.push((known = row));
        // A frame without objects has no time in the file.
        const time = Math.min(row?.time ?? Infinity, known.time + (number - known.frame) / (fps * settings.step));
        if (number > shots[index]?.last) index++;
        const shot = { index, view: shots[index] ? shots[index].view : 0 };
        await take({ stamp: { number, time: Number(time.toFixed(6)) }, shot, objects, movers: movers.of(objects) });
      }
      if (row)
        throw new McurError(`${path}: frame ${row.frame} is out of order, or not of this run; sort the rows by frame`);
      const platePath = join(folder, 'plate.png');
      const plate: Picture = existsSync(platePath)
        ? await readImage(platePath, context)
        : { ...format, data: new Uint8Array(width * height).fill(GRAY) };
      return { plate, outlines: [], warnings: record.warnings };
    },
  };
}
