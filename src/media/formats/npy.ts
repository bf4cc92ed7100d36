// NumPy's .npy format: https://numpy.org/doc/stable/reference/generated/numpy.lib.format.html
import { openSync } from 'node:fs';
import type { NdArray } from '../../frames/ndarray.js';
import { FileReader } from '../byte-reader.js';
import { fileError, FormatError } from '../faults.js';

export const NPY_SIGNATURE = '\x93NUMPY';
/** No header is longer, as in NumPy itself. */
export const NPY_HEADER_LIMIT = 10_000;
const MAX_AXES = 8;
const MAX_MATRIX_ENTRIES = 2 ** 26;

export function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits & 0x8000 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

/** For a complex type, the getter reads one of the two parts. */
const GETTERS = {
  b1: (view, at) => view.getUint8(at),
  u1: (view, at) => view.getUint8(at),
  i1: (view, at) => view.getInt8(at),
  u2: (view, at, little) => view.getUint16(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  c8: (view, at, little) => view.getFloat32(at, little),
  c16: (view, at, little) => view.getFloat64(at, little),
} satisfies Record<string, Getter>;

/** NumPy's code for a type: its kind, and its size in bytes. */
type NpyType = keyof typeof GETTERS;

export interface NpyHeader {
  type: NpyType;
  itemBytes: number;
  littleEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
  /** Where the data starts, and how long it should be. */
  dataOffset: number;
  dataBytes: number;
}

/** The length of the whole header, from the first 12 bytes of a file. */
export function npyHeaderLength(bytes: Uint8Array): number {
  const start = Buffer.from(bytes.subarray(0, 12));
  if (start.length < 12 || start.toString('latin1', 0, 6) !== NPY_SIGNATURE) {
    throw new FormatError('it does not start as a .npy file does; save it with numpy.save');
  }
  if (start[6] < 1 || start[6] > 3) throw new FormatError(`expected .npy version 1 to 3, got ${start[6]}`);
  const length = start[6] === 1 ? 10 + start.readUInt16LE(8) : 12 + start.readUInt32LE(8);
  if (length > NPY_HEADER_LIMIT) {
    throw new FormatError(`its .npy header has ${length} bytes, and the limit is ${NPY_HEADER_LIMIT}`);
  }
  return length;
}

/** Reads the header at the start of `bytes`, or throws a FormatError. */
export function parseNpyHeader(bytes: Uint8Array): NpyHeader {
  const dataOffset = npyHeaderLength(bytes);
  if (bytes.length < dataOffset) throw new FormatError('it ends within its .npy header; save it again');
  const text = Buffer.from(bytes.subarray(10, dataOffset)).toString('latin1');
  const description = /['"]descr['"]: *(?:['"]([<>|=]?)([\w[\]]{1,16})['"]|\[)/.exec(text);
  const order = /['"]fortran_order['"]: *(True|False)/.exec(text);
  const axes = /['"]shape['"]: *\(((?: *\d+L? *,)*(?: *\d+L?)?) *\)/.exec(text);
  if (!description || !order || !axes) throw new FormatError('its .npy header is damaged; save it again');
  const [, byteOrder, type = 'records'] = description;
  if (!Object.hasOwn(GETTERS, type)) {
    throw new FormatError(`expected an array of numbers, got the type ${type}; convert it with astype`);
  }
  const shape = (axes[1].match(/\d+/g) ?? []).map(Number);
  const itemBytes = Number(type.slice(1));
  const dataBytes = shape.reduce((product, length) => product * length, itemBytes);
  if (shape.length > MAX_AXES || ![dataBytes, ...shape].every(Number.isSafeInteger)) {
    throw new FormatError('the shape in its .npy header is impossibly large; save it again');
  }
  const [littleEndian, fortranOrder] = [byteOrder !== '>', order[1] === 'True'];
  return { type: type as NpyType, itemBytes, littleEndian, fortranOrder, shape, dataOffset, dataBytes };
}

/** Gives a function that reads the number at a byte offset of `bytes`. */
export function npyNumbers({ type, littleEndian }: NpyHeader, bytes: Uint8Array): (at: number) => number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const get: Getter = GETTERS[type];
  return (at) => get(view, at, littleEndian);
}

export function npyTypeOf(data: NdArray['data']): NpyType {
  if (data instanceof Uint8Array) return 'u1';
  if (data instanceof Int32Array) return 'i4';
  return data instanceof Float32Array ? 'f4' : 'f8';
}

/** The header of a little-endian array in C order. It has 128 bytes for any real shape, so it can be rewritten. */
export function npyHeader(type: NpyType | `U${number}`, shape: number[]): Buffer {
  const axes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${type.slice(1) === '1' ? '|' : '<'}${type}', 'fortran_order': False, 'shape': (${axes}), }`;
  const length = Math.max(128, 64 * Math.ceil((fields.length + 11) / 64));
  const header = Buffer.from(`${NPY_SIGNATURE}\x01\0\0\0${fields.padEnd(length - 11)}\n`, 'latin1');
  header.writeUInt16LE(length - 10, 8);
  return header;
}

/** Row-major. `imaginary` is undefined for a real matrix. */
export interface NpyMatrix {
  rows: number;
  columns: number;
  real: Float64Array;
  imaginary?: Float64Array;
}

function parseMatrix(file: FileReader): NpyMatrix {
  const start = Buffer.alloc(NPY_HEADER_LIMIT);
  const header = parseNpyHeader(start.subarray(0, file.readAt(0, start)));
  const { shape, itemBytes, dataOffset, dataBytes } = header;
  const [rows, columns] = shape;
  if (shape.length !== 2 || dataBytes === 0)
    throw new FormatError(`expected a matrix, got the shape (${shape.join(', ')})`);
  if (rows * columns > MAX_MATRIX_ENTRIES) {
    throw new FormatError(`it is ${rows} x ${columns}, and the limit is ${MAX_MATRIX_ENTRIES} entries`);
  }
  if (file.size < dataOffset + dataBytes) throw new FormatError('it is cut short; save it again');
  const data = Buffer.alloc(dataBytes);
  file.readAt(dataOffset, data);
  const numberAt = npyNumbers(header, data);
  const part = (offset: number): Float64Array =>
    new Float64Array(rows * columns).map((_, index) => {
      const [row, column] = [Math.floor(index / columns), index % columns];
      const value = numberAt((header.fortranOrder ? column * rows + row : index) * itemBytes + offset);
      if (Number.isFinite(value)) return value;
      throw new FormatError(`expected finite numbers, got ${value} in row ${row}, column ${column}`);
    });
  return { rows, columns, real: part(0), imaginary: header.type[0] === 'c' ? part(itemBytes / 2) : undefined };
}

/** A real or complex matrix of any numeric type and either order. */
export function readMatrix(path: string): NpyMatrix {
  let file: FileReader | undefined;
  try {
    return parseMatrix((file = new FileReader(openSync(path, 'r'))));
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    file?.close();
  }
}
