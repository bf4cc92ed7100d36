// Reads a MAT-file of version 7.3, which is HDF5. It runs as a worker, so that the library's memory is given back.
import { writeSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import h5wasm, { type Dataset, type File, type Group } from 'h5wasm/node';
import { type MatVariable, TYPES_OF_CLASSES } from '../formats/mat.js';
import type { Hdf5Request, Hdf5Variable } from '../hdf5.js';

const SLAB_BYTES = 1 << 24;

function describe(file: File, name: string): Hdf5Variable {
  const entry = file.get(name) as Dataset | Group;
  const attribute = (key: string): unknown => entry.attrs?.[key]?.value;
  if (!(entry instanceof h5wasm.Dataset))
    return { name, kind: attribute('MATLAB_sparse') ? 'sparse' : 'struct', shape: [] };
  const { type: family, size, signed, littleEndian } = entry.metadata;
  // HDF5 numbers its classes of types: 0 for integers, 1 for floats and 6 for records.
  const type = [`${signed ? 'i' : 'u'}${size}`, `f${size}`][family] as Hdf5Variable['type'];
  const [ownClass = 'object'] = Object.entries(TYPES_OF_CLASSES).find(([, each]) => each === type) ?? [];
  const kind = family === 6 ? 'complex' : String(attribute('MATLAB_class') ?? ownClass);
  const shape: MatVariable['shape'] = attribute('MATLAB_empty') ? [0, 0] : (entry.shape ?? []).toReversed();
  return { name, kind, shape, type, littleEndian };
}

/** Writes the items in their order. Slabs are cut between chunks, so that each is inflated once. */
function copy(dataset: Dataset, descriptor: number): void {
  const { shape, chunks, size } = dataset.metadata;
  const [outer, inner, ...rest] = shape!;
  const [chunkOuter, chunkInner] = chunks ?? [1, 1];
  const rowBytes = rest.reduce((all, length) => all * length, size);
  const fitting = (unit: number, bytes: number): number => unit * Math.max(1, Math.floor(SLAB_BYTES / (unit * bytes)));
  const depth = fitting(chunkOuter, inner * rowBytes);
  const breadth = fitting(chunkInner, depth * rowBytes);
  for (let first = 0; first < outer; first += depth) {
    for (let row = 0; row < inner; row += breadth) {
      const [last, rows] = [Math.min(outer, first + depth), Math.min(breadth, inner - row)];
      const slab = dataset.slice([
        [first, last],
        [row, row + rows],
      ]) as Uint8Array;
      for (let place = first; place < last; place++) {
        const piece = new Uint8Array(slab.buffer, slab.byteOffset + (place - first) * rows * rowBytes, rows * rowBytes);
        const position = (place * inner + row) * rowBytes;
        for (let done = 0; done < piece.length;)
          done += writeSync(descriptor, piece, done, piece.length - done, position + done);
      }
    }
  }
}

const { path, copying } = workerData as Hdf5Request;
(await h5wasm.ready).activate_throwing_error_handler();
const file = new h5wasm.File(path, 'r');
try {
  if (copying) copy(file.get(copying.name) as Dataset, copying.descriptor);
  // The names that start with # are MATLAB's own.
  const names = copying ? [] : file.keys().filter((name) => !name.startsWith('#'));
  parentPort!.postMessage(names.map((name) => describe(file, name)));
} finally {
  file.close();
}
