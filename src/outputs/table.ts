import { openCsv } from '../media/formats/csv.js';
import { fileSink, type Sink as Bytes, stdoutSink } from '../media/writers/sinks.js';
import type { Target } from './sink.js';
import type { TrackRun } from './track-sink.js';

export interface Table<Row> {
  finish(): Promise<void>;
  abort(): Promise<void>;
  add(rows: Row[]): Promise<void>;
}

function lineTable<Row>(bytes: Bytes, format: (row: Row) => string): Table<Row> {
  return {
    async add(rows) {
      if (rows.length > 0) await bytes.write(Buffer.from(rows.map((row) => `${format(row)}\n`).join('')));
    },
    finish: () => bytes.close(),
    abort: () => bytes.close().catch(() => {}),
  };
}

/** A file with one line a row, and no header. */
export async function openLines<Row>(path: string, format: (row: Row) => string): Promise<Table<Row>> {
  return lineTable(await fileSink(path), format);
}

/** A CSV file, or JSON lines with the same keys on standard output, where each row leaves at once. */
export async function openTable<Row extends object>(
  target: Target,
  columns: string[],
  { context }: Pick<TrackRun, 'context'>,
): Promise<Table<Row>> {
  if (target === 'stdout') return lineTable(stdoutSink(context.signal), (row) => JSON.stringify(row, columns));
  const csv = await openCsv(target.path, columns);
  return {
    async add(rows) {
      for (const row of rows) await csv.write(row);
    },
    finish: () => csv.close(),
    abort: () => csv.abort(),
  };
}
