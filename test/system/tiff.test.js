import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { joined, read, scratch } from '../media/helpers.js';

const file = scratch();
execFileSync('/usr/bin/python3', [fileURLToPath(new URL('tiff.py', import.meta.url))], { cwd: file() });

test.each(readdirSync(file()).filter((name) => name.endsWith('.tif')))('%s is read exactly', async (name) => {
  const { pictures, damage } = await read(file(name));
  expect(damage).toBeUndefined();
  expect(joined(pictures).equals(readFileSync(file(name.replace(/tif$/, 'raw'))))).toBe(true);
});
