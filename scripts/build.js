// Compiles the kernels to WebAssembly, then the TypeScript that calls them, and bundles the command.
// It does nothing if no source has changed since the last build.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const KERNEL_TYPES = 'kernels/wasm.d.ts';
const WEIGHTS = 'solver/mcur/segmentation/classifier.bin';
const DIGEST_FILE = 'dist/sources.sha256';

function digestOfSources() {
  const sources = readdirSync('src', { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
  const steps = readdirSync('scripts/build').map((name) => `scripts/build/${name}`);
  const settings = ['scripts/build.js', ...steps, 'package.json', 'package-lock.json', 'tsconfig.json'].filter(
    existsSync,
  );
  const hash = createHash('sha256');
  for (const file of [...[...sources.sort(), WEIGHTS].map((name) => `src/${name}`), ...settings])
    hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const digest = digestOfSources();
const isBuilt = [DIGEST_FILE, `src/${KERNEL_TYPES}`].every(existsSync) && readFileSync(DIGEST_FILE, 'utf8') === digest;
if (isBuilt) process.exit(0);

const { compileKernels } = await import('./build/kernels.js');
const { bundleCommand } = await import('./build/bundle.js');
const { wasm, types } = await compileKernels();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/kernels', { recursive: true });
writeFileSync('dist/kernels/kernels.wasm', wasm);
cpSync(`src/${WEIGHTS}`, `dist/${WEIGHTS}`);
for (const folder of ['src', 'dist']) writeFileSync(`${folder}/${KERNEL_TYPES}`, types);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
process.exitCode = spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status ?? 1;
await bundleCommand(['dist/kernels/kernels.wasm', `dist/${WEIGHTS}`]);
if (process.exitCode === 0) writeFileSync(DIGEST_FILE, digest);
