import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../dist/index.js';
import { ROOT, scratch } from './cli/harness.js';

const page = readFileSync(join(ROOT, 'docs/library.md'), 'utf8');
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);

test.each(captures(page, /^```js\n(.*?)^```/gms))('example %# of docs/library.md prints what it says', (code) => {
  const cwd = scratch();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/mcur'), 'junction');
  symlinkSync(join(ROOT, 'fixtures'), join(cwd, 'fixtures'), 'junction');
  writeFileSync(join(cwd, 'example.mjs'), code);
  const printed = execFileSync(process.execPath, ['example.mjs'], { cwd, encoding: 'utf8', stdio: 'pipe' });
  expect(printed.trimEnd().split('\n')).toEqual(captures(code, /\/\/ → (.*)/g));
});

test('the page names every export, since each is a promise', () => {
  expect(Object.keys(library).filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});
