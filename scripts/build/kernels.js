// Compiles the kernels from AssemblyScript to one WebAssembly module.
import { readdirSync, readFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { rotateLoops } from './rotate-loops.js';

const KERNEL_FOLDER = 'src/kernels/assembly';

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

export async function compileKernels() {
  // Every file outside lib/ is an entry: what it exports, the module exports.
  const entries = readdirSync(KERNEL_FOLDER, { recursive: true })
    .map((name) => `${KERNEL_FOLDER}/${name.replaceAll('\\', '/')}`)
    .filter((path) => path.endsWith('.ts') && !path.includes('/lib/'))
    .sort();
  refuseDoubledNames(entries);
  const flags = `--outFile kernels.wasm --bindings esm -O3 --noAssert --runtime stub --use abort= --enable simd,threads
    --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536 --disableWarning 112`.split(
    /\s+/,
  );
  const files = {};
  const { error } = await asc.main([...entries, ...flags], {
    stderr: process.stderr,
    writeFile: (name, contents) => void (files[name] = contents),
  });
  if (error) process.exit(1);
  return { wasm: tuneForV8(files['kernels.wasm']), types: files['kernels.d.ts'] };
}

function tuneForV8(wasm) {
  const { SIMD128, Atomics, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } =
    binaryen.Features;
  const features = SIMD128 | Atomics | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals;
  const module = binaryen.readBinary(wasm);
  module.setFeatures(features);
  // Node 20 does not inline WebAssembly calls, and AssemblyScript's @inline is no TypeScript that the linters can read.
  binaryen.setFlexibleInlineMaxSize(400);
  module.runPasses(['inlining-optimizing', 'inlining-optimizing', 'remove-unused-module-elements']);
  const rotated = binaryen.parseText(rotateLoops(module.emitText()));
  rotated.setFeatures(features);
  return rotated.emitBinary();
}
