import { once } from 'node:events';
import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { stringify } from 'csv-stringify';

export interface CsvWriter {
  /** Takes a value for each column, by name. Other keys are ignored, and a missing value is left empty. */
  write(row: object): Promise<void>;
  close(): Promise<void>;
  /** Stops without finishing. The caller removes the file. */
  abort(): Promise<void>;
}

const DECIMALS = 6;

/** Writes rows as they come, to a new file or to a stream that is left open. Spreadsheets take no text as a formula. */
export async function openCsv(target: string | Writable, columns: readonly string[]): Promise<CsvWriter> {
  const toFile = typeof target === 'string';
  const output = toFile ? (await open(target, 'w')).createWriteStream() : target;
  const rows = stringify({
    header: true,
    columns: [...columns],
    escape_formulas: true,
    cast: { number: (value) => ({ value: String(Number(value.toFixed(DECIMALS))), escape_formulas: false }) },
  });
  const written = pipeline(rows, output, { end: toFile });
  const settled = written.catch(() => {});
  return {
    async write(row) {
      if (rows.destroyed) return written;
      if (!rows.write(row)) await once(rows, 'drain');
    },
    async close() {
      rows.end();
      await written;
    },
    async abort() {
      rows.destroy();
      await settled;
    },
  };
}

/** Lends a writer to `fill`, and closes it after. */
export async function withCsv<Result>(
  target: string | Writable,
  columns: readonly string[],
  fill: (csv: CsvWriter) => Promise<Result>,
): Promise<Result> {
  const csv = await openCsv(target, columns);
  try {
    const result = await fill(csv);
    await csv.close();
    return result;
  } catch (error) {
    await csv.abort();
    throw error;
  }
}
