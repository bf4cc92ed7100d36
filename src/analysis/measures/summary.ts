import type { TrackedFrame, TrackedObject } from '../results.js';
import { type Fix, Fixes, type Layout, PerTrack, type Zone } from './layout.js';
import { Odometer, RestClock } from './path.js';

/** A row of `summary.csv`. What is not defined, such as the latency of a zone that was never entered, is left out. */
export type SummaryRow = Record<string, number | string | undefined>;

const COLUMNS = ['track', 'start', 'end', 'seconds_seen', 'distance', 'mean_speed', 'seconds_still', 'unit'];
const ZONE_COLUMNS = ['seconds', 'entries', 'latency'];
/** Containers round their times. */
const ROUNDING_SECONDS = 1e-4;

export const summaryColumns = ({ zones }: Layout): string[] => [
  ...COLUMNS,
  ...zones.flatMap(({ name }) => ZONE_COLUMNS.map((column) => `${name}_${column}`)),
];

const rounded = (value: number): number => Number(value.toPrecision(9));

/** One track's visits to one zone. */
class Visits {
  private seconds = 0;
  private entries = 0;
  private firstEntry?: number;
  /** Where it was last, and since when. */
  private isInside = false;
  private since = 0;
  /** Where it last was clear of the border. */
  private wasInside?: boolean;

  constructor(private readonly zone: Zone) {}

  /** `seconds` have passed, in view, since the last fix. */
  add({ x, y, time, tolerance }: Fix, seconds: number): void {
    const { contains, depth } = this.zone;
    const isInside = contains(x, y);
    this.seconds += (seconds * (Number(isInside) + Number(this.isInside))) / 2;
    if (isInside !== this.isInside) [this.isInside, this.since] = [isInside, time];
    if (isInside === this.wasInside) return;
    const margin = Math.min(tolerance, depth / 2);
    const around = [contains(x - margin, y), contains(x + margin, y), contains(x, y - margin), contains(x, y + margin)];
    if (around.includes(!isInside)) return;
    this.wasInside = isInside;
    if (!isInside) return;
    this.entries++;
    this.firstEntry ??= this.since;
  }

  /** The columns since the last reading, which was at `start`. */
  read(start: number): SummaryRow {
    const { zone, seconds, entries, firstEntry } = this;
    const latency = firstEntry === undefined ? undefined : rounded(Math.max(0, firstEntry - start));
    [this.seconds, this.entries, this.firstEntry] = [0, 0, undefined];
    return Object.fromEntries(
      [rounded(seconds), entries, latency].map((value, at) => [`${zone.name}_${ZONE_COLUMNS[at]}`, value]),
    );
  }
}

class TrackSummary {
  /** It has had a row since the last reading. */
  isListed = false;
  private readonly fixes: Fixes;
  private readonly odometer = new Odometer();
  private readonly rest = new RestClock();
  private readonly visits: Visits[];
  private first?: Fix;
  private last?: Fix;
  private lastCount = -1;
  private seconds = 0;

  constructor(
    private readonly track: number,
    private readonly layout: Layout,
  ) {
    this.fixes = new Fixes(layout.scale);
    this.visits = layout.zones.map((zone) => new Visits(zone));
  }

  /** `count` rises by 1 from each frame to the next, unless there is a cut between them. */
  add(object: TrackedObject, count: number): void {
    this.isListed = true;
    if (object.state === 'hidden') return;
    const fix = this.fixes.of(object);
    const isAfterGap = !this.last || count !== this.lastCount + 1;
    const seconds = isAfterGap ? 0 : Math.max(0, fix.time - this.last!.time);
    this.seconds += seconds;
    this.odometer.add(fix, isAfterGap);
    this.rest.add(fix, seconds);
    for (const visits of this.visits) visits.add(fix, seconds);
    this.first ??= fix;
    [this.last, this.lastCount] = [fix, count];
  }

  /** The row since the last reading. Without a bin it spans the track. */
  read(bin?: { start: number; end: number }): SummaryRow[] {
    const { track, seconds, first, last, isListed } = this;
    if (!isListed || !first || !last) return [];
    const { start, end } = bin ?? { start: first.time, end: last.time };
    const { size, unit } = this.layout.pixelSize;
    const distance = size * this.odometer.read();
    [this.seconds, this.isListed] = [0, false];
    const row = {
      track,
      start: rounded(start),
      end: rounded(end),
      seconds_seen: rounded(seconds),
      distance: rounded(distance),
      mean_speed: seconds > 0 ? rounded(distance / seconds) : undefined,
      seconds_still: rounded(this.rest.read()),
      unit,
    };
    return [Object.assign(row, ...this.visits.map((visits) => visits.read(start)))];
  }
}

/** Sums up each track, or each track in each bin. */
export class Summary {
  private readonly tracks: PerTrack<TrackSummary>;
  private origin?: TrackedFrame['stamp'];
  private previous?: TrackedFrame;
  private bin?: { index: number; start: number };
  /** Tracks that have ended within the bin. */
  private ended: TrackSummary[] = [];
  private count = 0;

  constructor(private readonly layout: Layout) {
    this.tracks = new PerTrack(layout, (track) => new TrackSummary(track, layout));
  }

  /** Call for every frame. Gives the rows that are now complete. */
  add(frame: TrackedFrame): SummaryRow[] {
    const { stamp, shot, objects } = frame;
    const { bin } = this.layout;
    const origin = (this.origin ??= stamp);
    this.count += shot.index === this.previous?.shot.index ? 1 : 2;
    this.previous = { ...frame, objects: [] };
    // The step that leads to a bin's first frame belongs to the bin before.
    const known = new Set<TrackedObject>();
    for (const object of objects) {
      const summary = this.tracks.of(object);
      if (bin && !summary.isListed) continue;
      summary.add(object, this.count);
      if (bin) known.add(object);
    }
    const over = this.tracks.retire(stamp.time);
    if (!bin) return over.flatMap((summary) => summary.read());

    this.ended.push(...over);
    const index = Math.floor(
      'frame' in bin
        ? (stamp.number - origin.number) / bin.frame
        : (stamp.time - origin.time + ROUNDING_SECONDS) / bin.seconds,
    );
    let rows: SummaryRow[] = [];
    if (index !== this.bin?.index) {
      const startOf = (at: number): number => ('frame' in bin ? stamp.time : origin.time + at * bin.seconds);
      if (this.bin) rows = this.readAll(startOf(this.bin.index + 1));
      this.bin = { index, start: startOf(index) };
    }
    for (const object of objects) {
      const summary = this.tracks.of(object);
      if (known.has(object)) summary.isListed = true;
      else summary.add(object, this.count);
    }
    return rows;
  }

  finish(): SummaryRow[] {
    return this.readAll(this.previous?.stamp.time ?? 0);
  }

  private readAll(end: number): SummaryRow[] {
    const bin = this.bin && { start: this.bin.start, end };
    const rows = [...this.ended.splice(0), ...this.tracks.all].flatMap((summary) => summary.read(bin));
    return rows.sort((a, b) => Number(a.track) - Number(b.track));
  }
}
