import { PassThrough, Writable } from 'node:stream';
import { expect, it } from 'vitest';
import { openCsv } from '../../dist/media/formats/csv.js';

async function csvText(columns, rows) {
  const output = new PassThrough({ encoding: 'utf8' });
  const csv = await openCsv(output, columns);
  for (const row of rows) await csv.write(row);
  await csv.close();
  return output.read();
}

it('writes the columns in order, with rounded numbers and empty gaps', async () => {
  const rows = [{ b: 1 / 3, a: -2, other: 1 }, { a: 1e-9 }];
  expect(await csvText(['a', 'b'], rows)).toBe('a,b\n-2,0.333333\n0,\n');
});

it('writes the header when there are no rows', async () => {
  expect(await csvText(['a', 'b'], [])).toBe('a,b\n');
});

it('keeps text from being a formula or a second field', async () => {
  expect(await csvText(['name'], [{ name: '=1+1' }, { name: 'a,"b"' }])).toBe('name\n\'=1+1\n"a,""b"""\n');
});

it('passes a failure of the output to the writer', async () => {
  const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no space')) });
  const csv = await openCsv(full, ['a']);
  const writeMany = async () => {
    for (let a = 0; a < 1e5; a++) await csv.write({ a });
  };
  await expect(writeMany()).rejects.toThrow('no space');
  await expect(csv.close()).rejects.toThrow('no space');
});
