// Remakes docs/preview.png: the preview of a default run on the fixture. Build first.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { separate } from '../dist/index.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const out = mkdtempSync(join(tmpdir(), 'mcur-picture-'));
try {
  await separate('fixtures/street.mp4', { out, emit: 'preview', gt: 'fixtures/background.mp4' });
  // A palette makes it a quarter of the size, and it ships with the package.
  await sharp(join(out, 'preview.png')).png({ palette: true, effort: 10 }).toFile('docs/preview.png');
} finally {
  rmSync(out, { recursive: true });
}
