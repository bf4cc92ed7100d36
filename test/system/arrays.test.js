import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, ROOT, scratch, startProgram } from '../cli/harness.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

test.each(['reading', 'choosing', 'writing'])('MAT-files agree with SciPy and h5py in %s', async (check) => {
  const args = [join(ROOT, 'test/system/arrays.py'), check, process.execPath, BIN];
  const { status, lines } = await startProgram(PYTHON, args, { cwd: scratch() }).done;
  expect({ status, lines }).toEqual({ status: 0, lines: [] });
});
