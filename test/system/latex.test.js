// TeX is large, so this runs only where it is installed.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { latexOf, tablesOf } from '../../dist/jobs/benchmark/tables.js';
import { range, scratch } from '../cli/harness.js';

const PDFLATEX = '/usr/bin/pdflatex';

test.runIf(existsSync(PDFLATEX))("a benchmark's LaTeX compiles alone and in a document, whatever the names", () => {
  const cwd = scratch();
  const names = [
    '[a]_b',
    '*#$%&{}',
    '\\end{tabular}',
    '~^<>|"',
    'café Ærø þ 路口',
    'line\nbreak',
    ...range(60).map(String),
  ];
  const rows = names.map((sequence) => ({ category: '', sequence, frames: 1, age: 1, f: 0.5, trained: 1 }));
  writeFileSync(join(cwd, 'scores.tex'), latexOf(tablesOf(rows, ['mcur'])));
  writeFileSync(
    join(cwd, 'paper.tex'),
    '\\documentclass{article}\\begin{document}\\input{scores}\\typeout{went on}\\end{document}',
  );
  const compile = (name) => execFileSync(PDFLATEX, ['-halt-on-error', name], { cwd, encoding: 'utf8' });
  expect(compile('scores.tex')).toContain('Output written on scores.pdf');
  expect(compile('paper.tex')).toMatch(/went on[^]*Output written on paper\.pdf/);
});
