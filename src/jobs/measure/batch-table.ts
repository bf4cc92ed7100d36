// One table of the summaries of all the runs of a batch.
import { createReadStream, existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { createInterface } from 'node:readline';
import { McurError } from '../../errors.js';
import { withCsv } from '../../media/formats/csv.js';
import type { RunRecord } from '../runs/record.js';
import { replaceFile } from '../runs/replace-file.js';

const SUMMARY_FILE = 'summary.csv';

async function* linesOf(path: string): AsyncGenerator<string> {
  const input = createReadStream(path);
  try {
    yield* createInterface({ input, crlfDelay: Infinity });
  } finally {
    input.destroy();
  }
}

/** Only the header can hold quotes or commas of its own, in the zones' names. */
async function columnsOf(path: string): Promise<string[]> {
  for await (const header of linesOf(path))
    return (header.match(/"(?:[^"]|"")*"|[^,]+/g) ?? []).map((name) =>
      name.replace(/^"|"$/g, '').replaceAll('""', '"'),
    );
  return [];
}

function commonFolder(folders: string[]): string {
  const holds = (outer: string, inner: string): boolean => relative(outer, inner).split(sep)[0] !== '..';
  let common = dirname(resolve(folders[0]));
  while (dirname(common) !== common && !folders.every((folder) => holds(common, dirname(resolve(folder)))))
    common = dirname(common);
  return relative('', common) || '.';
}

/** Writes the table into the folder that holds the runs, and gives its path. `suffix` tells one shard's from another's. */
export async function writeBatchTable(
  records: Pick<RunRecord, 'input' | 'out' | 'outputs'>[],
  suffix = '',
): Promise<string | undefined> {
  const runs = records.filter(
    ({ out, outputs }) => outputs.includes(SUMMARY_FILE) && existsSync(join(out, SUMMARY_FILE)),
  );
  if (runs.length === 0) return undefined;
  const path = join(commonFolder(runs.map(({ out }) => out)), `summary${suffix}.csv`);
  if (existsSync(path) && String((await columnsOf(path)).slice(0, 3)) !== 'input,track,start')
    throw new McurError(
      `${path} is not from an earlier batch, so the table of all inputs is not written; move it away`,
    );
  const headers: string[][] = [];
  for (const { out } of runs) headers.push(await columnsOf(join(out, SUMMARY_FILE)));
  await replaceFile(path, (partial) =>
    withCsv(partial, ['input', ...new Set(headers.flat())], async (csv) => {
      for (const [index, { input, out }] of runs.entries()) {
        let isHeader = true;
        for await (const line of linesOf(join(out, SUMMARY_FILE))) {
          const cells = line.split(',').map((cell, at) => [headers[index][at], cell]);
          if (!isHeader) await csv.write({ input, ...Object.fromEntries(cells) });
          isHeader = false;
        }
      }
    }),
  );
  return path;
}
