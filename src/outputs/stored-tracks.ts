// tracks.jsonl.gz: all that events and measures are made from. docs/formats.md has the layout.
import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import type { ObjectState, TrackedFrame } from '../analysis/results.js';
import { McurError } from '../errors.js';
import { convertPicture } from '../frames/convert.js';
import type { Picture } from '../frames/picture.js';
import type { Outline } from './figures/outlines.js';
import type { OutputFile } from './sink.js';
import type { TrackRun, TrackSink } from './track-sink.js';

const FORMAT = 1;
const STATES: ObjectState[] = ['seen', 'touching', 'hidden'];
/** Lines are compressed in pieces of about this many bytes. */
const PIECE = 1 << 16;

type FrameLine = [
  number: number,
  time: number,
  shot: number,
  view: number | null,
  pose: number[] | null,
  objects: number[][],
  movers: number[][],
];

/** The first line. */
export interface TracksHead extends Pick<TrackRun, 'name' | 'source'> {
  /** The options of measuring that the scan was given. */
  settings: object;
}

/** The last line. */
export interface TracksTail {
  plate: Picture;
  outlines: Outline[];
  /** Those that do not depend on the options of measuring. */
  warnings: string[];
}

export interface StoredTracks extends TracksHead {
  /** Call it once. */
  read(take: (frame: TrackedFrame) => Promise<void> | void): Promise<TracksTail>;
  close(): void;
}

function pack({ stamp, shot, pose, objects, movers }: TrackedFrame): FrameLine {
  const rows = objects.map(({ track, x, y, width, height, cx, cy, area, state, arena, angle, length }) => {
    return [track, x, y, width, height, cx, cy, area, STATES.indexOf(state), arena, angle, length];
  });
  const moving = movers.map(({ track, since, score }) => [track, since.number, since.time, score]);
  return [stamp.number, stamp.time, shot.index, shot.view ?? null, pose ? [...pose] : null, rows, moving];
}

function unpack([frame, time, index, view, pose, rows, moving]: FrameLine): TrackedFrame {
  return {
    stamp: { number: frame, time },
    shot: { index, view: view ?? undefined },
    pose: pose ?? undefined,
    objects: rows.map(([track, x, y, width, height, cx, cy, area, state, arena, angle, length]) => {
      return { frame, time, track, x, y, width, height, cx, cy, area, state: STATES[state], arena, angle, length };
    }),
    movers: moving.map(([track, number, time, score]) => ({ track, since: { number, time }, score })),
  };
}

export function open({ path }: OutputFile, { name, source, context, outlines, measures }: TrackRun): TrackSink {
  const { format, sourceSize, fps, pixelAspect, firstFileNumber } = source;
  const gzip = createGzip({ level: 3 });
  const written = pipeline(gzip, createWriteStream(path));
  const settled = written.catch(() => {});
  const head: TracksHead = {
    name,
    source: { format, sourceSize, fps, pixelAspect, firstFileNumber },
    settings: measures.settings,
  };
  let piece = `${JSON.stringify({ formatVersion: FORMAT, ...head })}\n`;
  return {
    async write(frame) {
      piece += `${JSON.stringify(pack(frame as TrackedFrame))}\n`;
      if (piece.length < PIECE) return;
      if (gzip.destroyed) return written;
      const hasRoom = gzip.write(piece);
      piece = '';
      if (!hasRoom) await once(gzip, 'drain');
    },
    finish(summary) {
      const gray = convertPicture(summary.plate, 'gray', context.workspace.heap);
      const plate = { ...gray, data: Buffer.from(gray.data).toString('base64') };
      const warnings = context.warnings.filter(
        (warning) => !measures.warnings.includes(warning) && !warning.includes(' has no effect '),
      );
      gzip.end(`${piece}${JSON.stringify({ plate, outlines: outlines(), warnings })}\n`);
      return written;
    },
    abort: () => (gzip.destroy(), settled),
  };
}

async function* linesOf(path: string): AsyncGenerator<string[], void> {
  const text = createGunzip().setEncoding('utf8');
  pipeline(createReadStream(path), text).catch(() => {});
  let rest = '';
  for await (const piece of text as AsyncIterable<string>) {
    const lines = piece.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    if (lines.length > 0) yield lines;
  }
}

export async function openStoredTracks(path: string): Promise<StoredTracks> {
  const pieces = linesOf(path);
  const damaged = (cause?: unknown): McurError =>
    new McurError(`${path} is damaged, or from a later version; run mcur separate again`, { cause });
  const next = async (): Promise<unknown[] | undefined> => {
    try {
      return (await pieces.next()).value?.map((line): unknown => JSON.parse(line));
    } catch (error) {
      throw damaged(error);
    }
  };
  const close = (): void => void pieces.return();
  const [head, ...first] = ((await next()) ?? []) as [(TracksHead & { formatVersion: number })?, ...unknown[]];
  if (head?.formatVersion !== FORMAT) throw (close(), damaged());
  return {
    ...head,
    close,
    async read(take) {
      let tail: (Omit<TracksTail, 'plate'> & { plate: Omit<Picture, 'data'> & { data: string } }) | undefined;
      for (let lines: unknown[] | undefined = first; lines; lines = await next()) {
        for (const line of lines) {
          if (Array.isArray(line)) await take(unpack(line as FrameLine));
          else tail = line as typeof tail;
        }
      }
      if (!tail) throw damaged();
      return { ...tail, plate: { ...tail.plate, data: new Uint8Array(Buffer.from(tail.plate.data, 'base64')) } };
    },
  };
}
