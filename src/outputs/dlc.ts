// DeepLabCut's CSV for several animals. Its columns are known only at the end, so the rows wait in a file beside it.
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import type { OutputFile } from './sink.js';
import { openLines } from './table.js';
import type { TrackRun, TrackSink } from './track-sink.js';

const COORDINATES = ['x', 'y', 'likelihood'];
/** The place of an animal that touches another is an estimate. */
const LIKELIHOODS = { seen: 1, touching: 0.5 };
/** Beyond this, the file is mostly empty cells, and more than a spreadsheet opens. */
const MANY_TRACKS = 1000;

export async function open({ path }: OutputFile, { context }: TrackRun): Promise<TrackSink> {
  const waitingPath = `${path}.rows`;
  const waiting = await openLines<string>(waitingPath, (line) => line);
  const tracks = new Set<number>();
  return {
    abort: waiting.abort,
    write({ stamp, objects = [] }) {
      for (const { track } of objects) tracks.add(track);
      const cells = objects.flatMap(({ track, cx, cy, state }) =>
        state === 'hidden' ? [] : `${track} ${cx},${cy},${LIKELIHOODS[state]}`,
      );
      return waiting.add([[stamp.number, ...cells].join(' ')]);
    },
    async finish() {
      await waiting.finish();
      // Readers want at least one individual.
      const numbers = tracks.size > 0 ? [...tracks].sort((a, b) => a - b) : [1];
      if (numbers.length > MANY_TRACKS)
        context.warn(
          `dlc.csv has columns for ${numbers.length} tracks; it is meant for a few animals, with --max-objects`,
        );
      const header = (title: string, cell: (track: number, coordinate: string) => string): unknown[] => [
        title,
        ...numbers.flatMap((track) => COORDINATES.map((coordinate) => cell(track, coordinate))),
      ];
      const table = await openLines<unknown[]>(path, (cells) => cells.join());
      try {
        await table.add([
          header('scorer', () => 'mcur'),
          header('individuals', (track) => `track${track}`),
          header('bodyparts', () => 'centroid'),
          header('coords', (_, coordinate) => coordinate),
        ]);
        for await (const line of createInterface({ input: createReadStream(waitingPath) })) {
          const [frame, ...words] = line.split(' ');
          const places = new Map<number, string>();
          for (let at = 0; at < words.length; at += 2) places.set(Number(words[at]), words[at + 1]);
          await table.add([[frame, ...numbers.map((track) => places.get(track) ?? ',,')]]);
        }
      } finally {
        await table.finish();
      }
      await rm(waitingPath);
    },
  };
}
