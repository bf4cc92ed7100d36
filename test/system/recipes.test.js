// Runs the recipes of docs/research.md as they stand there. Octave is large, so it is used only where it is installed.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, ROOT, scratch, startProgram } from '../cli/harness.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const OCTAVE = '/usr/bin/octave-cli';
const PAGE = readFileSync(join(ROOT, 'docs/research.md'), 'utf8');

const recipe = (language) => new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 's').exec(PAGE)[1];

async function expectToRun(program, args) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'mcur'), `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n`, { mode: 0o755 });
  const { status, lines } = await startProgram(program, args, { cwd, env: { PATH: `${cwd}:${process.env.PATH}` } })
    .done;
  expect(status, lines.join('\n')).toBe(0);
}

test('the recipe for Python', async () => {
  const script = `import numpy as np
X = np.tile(np.linspace(0.2, 0.6, 64), (20, 48, 1))
for t in range(20): X[t, 20:30, 3 * t:3 * t + 6] = 1
X[3, :5] = np.nan
${recipe('python')}
assert L.dtype == S.dtype == np.float32 and np.nanmax(abs(L + S - X)) < 1e-6
assert abs(L - X[0, 0]).max() < 0.01 and ((mask > 0) == (X == 1)).all()`;
  await expectToRun(PYTHON, ['-c', script]);
});

test.runIf(existsSync(OCTAVE))('the recipe for MATLAB, in Octave', async () => {
  const script = `X = repmat(linspace(0.2, 0.6, 64), [48, 1, 20]);
for t = 1:20, X(21:30, 3 * t - 2:3 * t + 3, t) = 1; end
X(1:5, :, 4) = NaN;
${recipe('matlab')}
assert(isa(L, 'single') && max(abs(L(:) + S(:) - X(:))) < 1e-6);
assert(all(isfinite(L(:))) && isequal(mask > 0, X == 1));`;
  await expectToRun(OCTAVE, ['--no-history', '--eval', script]);
});
