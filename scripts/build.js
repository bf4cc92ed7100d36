// Compiles the kernels to WebAssembly, then the TypeScript that calls them, and bundles the command.
// It does nothing if no source has changed since the last build.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const KERNEL_FOLDER = 'src/kernels/assembly';
const KERNEL_TYPES = 'kernels/wasm.d.ts';
const DIGEST_FILE = 'dist/sources.sha256';

function digestOfSources() {
  const sources = readdirSync('src', { recursive: true }).filter((name) => /(?<!\.d)\.ts$/.test(name));
  const settings = ['scripts/build.js', 'package.json', 'package-lock.json', 'tsconfig.json'].filter(existsSync);
  const hash = createHash('sha256');
  for (const file of [...sources.sort().map((name) => `src/${name}`), ...settings])
    hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

// Of two entries that export one name, AssemblyScript keeps the first without a word.
function refuseDoubledNames(entries) {
  const owners = new Map();
  for (const entry of entries) {
    for (const [, name] of readFileSync(entry, 'utf8').matchAll(/^export function (\w+)/gm)) {
      if (owners.has(name)) throw new Error(`${owners.get(name)} and ${entry} both export ${name}; rename one`);
      owners.set(name, entry);
    }
  }
}

async function compileKernels() {
  // Every file at the top of the folder is an entry: what it exports, the module exports. Helpers live in lib/.
  const entries = readdirSync(KERNEL_FOLDER).flatMap((name) =>
    name.endsWith('.ts') ? `${KERNEL_FOLDER}/${name}` : [],
  );
  refuseDoubledNames(entries);
  const flags = `--outFile kernels.wasm --bindings esm -O3 --noAssert --runtime stub --use abort= --enable simd,threads
    --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536 --disableWarning 112`.split(
    /\s+/,
  );
  const files = {};
  const { default: asc } = await import('assemblyscript/asc');
  const { error } = await asc.main([...entries, ...flags], {
    stderr: process.stderr,
    writeFile: (name, contents) => void (files[name] = contents),
  });
  if (error) process.exit(1);
  return { wasm: await inlineHelpers(files['kernels.wasm']), types: files['kernels.d.ts'] };
}

// Node 20 does not inline WebAssembly calls, and AssemblyScript's @inline is no TypeScript that the linters can read.
async function inlineHelpers(wasm) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const module = binaryen.readBinary(wasm);
  const { SIMD128, Atomics, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } =
    binaryen.Features;
  module.setFeatures(SIMD128 | Atomics | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals);
  binaryen.setFlexibleInlineMaxSize(400);
  module.runPasses(['inlining-optimizing', 'inlining-optimizing', 'remove-unused-module-elements']);
  return module.emitBinary();
}

// Node takes about a millisecond to load a module, and a short run needs a hundred of them. The library stays unbundled.
async function bundleCommand(wasm) {
  const esbuild = await import('esbuild');
  await esbuild.build({
    entryPoints: { main: 'dist/cli/main.js', worker: 'dist/kernels/worker.js' },
    outdir: 'dist/bundle',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  writeFileSync('dist/bundle/kernels.wasm', wasm);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const digest = digestOfSources();
const isBuilt = [DIGEST_FILE, `src/${KERNEL_TYPES}`].every(existsSync) && readFileSync(DIGEST_FILE, 'utf8') === digest;
if (isBuilt) process.exit(0);

const { wasm, types } = await compileKernels();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/kernels', { recursive: true });
writeFileSync('dist/kernels/kernels.wasm', wasm);
for (const folder of ['src', 'dist']) writeFileSync(`${folder}/${KERNEL_TYPES}`, types);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
process.exitCode = spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status ?? 1;
await bundleCommand(wasm);
if (process.exitCode === 0) writeFileSync(DIGEST_FILE, digest);
