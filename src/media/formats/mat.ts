// MATLAB's Level 5 MAT-file, as versions 5 to 7 write it: https://www.mathworks.com/help/pdf_doc/matlab/matfile_format.pdf
// Only the headers are read here. The libraries that exist load every variable whole.
import { constants, inflateSync } from 'node:zlib';
import { bytesAt, type RandomAccess } from '../byte-reader.js';
import { FormatError } from '../faults.js';
import type { NpyHeader } from './npy.js';

export const MAT_SIGNATURE = 'MATLAB ';
/** MATLAB loads no larger variable from such a file. */
export const MAT_MOST_BYTES = 2 ** 31 - 1;
const HEADER_BYTES = 128;
/** More than a variable's flags, shape and name take, even with a Huffman table before them. */
const LEAD_BYTES = 4096;

type NumberType = NpyHeader['type'];

const MATRIX = 14;
const COMPRESSED = 15;
const STORED_TYPES: Record<number, NumberType | undefined> = {
  ...{ 1: 'i1', 2: 'u1', 3: 'i2', 4: 'u2', 5: 'i4', 6: 'u4' },
  ...{ 7: 'f4', 9: 'f8', 12: 'i8', 13: 'u8' },
};
/** By their codes, from 1. */
const CLASSES = 'cell struct object char sparse double single int8 uint8 int16 uint16 int32 uint32 int64 uint64'.split(
  ' ',
);
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];

export const TYPES_OF_CLASSES: Record<string, NumberType | undefined> = {
  ...{ double: 'f8', single: 'f4', logical: 'b1', int8: 'i1', uint8: 'u1', int16: 'i2', uint16: 'u2' },
  ...{ int32: 'i4', uint32: 'u4', int64: 'i8', uint64: 'u8' },
};

export interface MatVariable {
  name: string;
  /** MATLAB's class, or `complex`. */
  kind: string;
  shape: number[];
}

export interface Level5Variable extends MatVariable {
  /** For real numbers: their type in the file, and where they start. That counts in the inflated bytes, if any. */
  items?: Pick<NpyHeader, 'type' | 'littleEndian' | 'dataOffset'>;
  /** Where its zlib stream lies. */
  packed?: { start: number; end: number };
}

const damaged = (): FormatError => new FormatError('it is a damaged MAT-file; save it again');

/** 5 for versions 5 to 7, and 7.3 for HDF5. Throws for anything else. */
export function matVersion(file: RandomAccess): 5 | 7.3 {
  const mark = bytesAt(file, HEADER_BYTES - 4, 4).toString('latin1');
  if (mark === '\0\x01IM' || mark === '\x01\0MI') return 5;
  if (mark === '\0\x02IM') return 7.3;
  throw new FormatError('it is no MAT-file of version 5 or later; save it with -v7, which Octave needs too');
}

/** An element of up to four bytes shares eight with its tag. */
function elementAt(view: DataView, at: number, little: boolean): Record<'type' | 'start' | 'bytes' | 'next', number> {
  const word = view.getUint32(at, little);
  if (word >>> 16) return { type: word & 0xffff, start: at + 4, bytes: word >>> 16, next: at + 8 };
  const bytes = view.getUint32(at + 4, little);
  return { type: word, start: at + 8, bytes, next: at + 8 + 8 * Math.ceil(bytes / 8) };
}

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** `lead` begins with a matrix's tag, which stands at `offset`. Objects of newer classes give undefined. */
function parseMatrix(lead: Buffer, offset: number, littleEndian: boolean): Level5Variable | undefined {
  const view = viewOf(lead);
  if (view.getUint32(0, littleEndian) !== MATRIX) throw damaged();
  const flags = view.getUint32(16, littleEndian);
  const className = CLASSES[(flags & 0xff) - 1];
  if (!className) return undefined;
  const sides = elementAt(view, 24, littleEndian);
  const label = elementAt(view, sides.next, littleEndian);
  const shape = Array.from({ length: sides.bytes >> 2 }, (_, at) => view.getUint32(sides.start + 4 * at, littleEndian));
  const name = lead.toString('utf8', label.start, label.start + label.bytes);
  const isNumeric = className in TYPES_OF_CLASSES;
  const kind = !isNumeric ? className : flags & COMPLEX_FLAG ? 'complex' : flags & LOGICAL_FLAG ? 'logical' : className;
  if (!TYPES_OF_CLASSES[kind]) return { name, kind, shape };
  const data = elementAt(view, label.next, littleEndian);
  const type = STORED_TYPES[data.type];
  if (!type || data.bytes !== shape.reduce((all, length) => all * length, +type[1])) throw damaged();
  return { name, kind, shape, items: { type, littleEndian, dataOffset: offset + data.start } };
}

function variableAt(file: RandomAccess, at: number, little: boolean): { variable?: Level5Variable; next: number } {
  const lead = bytesAt(file, at, Math.min(LEAD_BYTES, file.size - at));
  const { type, start, bytes, next } = elementAt(viewOf(lead), 0, little);
  if (type !== COMPRESSED) return { variable: parseMatrix(lead, at, little), next: at + next };
  const inflated = inflateSync(lead.subarray(start, start + bytes), { finishFlush: constants.Z_SYNC_FLUSH });
  const variable = parseMatrix(inflated, 0, little);
  const packed = { start: at + start, end: at + start + bytes };
  return { variable: variable && { ...variable, packed }, next: packed.end };
}

export function listVariables(file: RandomAccess): Level5Variable[] {
  const little = bytesAt(file, HEADER_BYTES - 2, 2).toString('latin1') === 'IM';
  const variables: Level5Variable[] = [];
  try {
    for (let at = HEADER_BYTES; at + 8 <= file.size;) {
      const { variable, next } = variableAt(file, at, little);
      // The one without a name is MATLAB's own store of objects.
      if (variable?.name) variables.push(variable);
      at = next;
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? error : damaged();
  }
  return variables;
}

function element(type: number, data: Buffer): Buffer {
  const bytes = Buffer.alloc(8 + 8 * Math.ceil(data.length / 8));
  bytes.writeUInt32LE(type);
  bytes.writeUInt32LE(data.length, 4);
  data.copy(bytes, 8);
  return bytes;
}

const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);

/** All of a file with one array that comes before its items. They follow by columns, padded to eight bytes. */
export function matHeader(name: string, type: 'u1' | 'f4', shape: number[]): Buffer {
  const dataBytes = shape.reduce((all, length) => all * length, +type[1]);
  const [className, storedType] = type === 'u1' ? ['uint8', 2] : ['single', 7];
  const lead = Buffer.concat([
    element(6, words(CLASSES.indexOf(className) + 1, 0)),
    element(5, words(...shape)),
    element(1, Buffer.from(name)),
    words(storedType, dataBytes),
  ]);
  const text = `${'MATLAB 5.0 MAT-file, written by mcur'.padEnd(116)}${'\0'.repeat(8)}\0\x01IM`;
  return Buffer.concat([Buffer.from(text, 'latin1'), words(MATRIX, lead.length + 8 * Math.ceil(dataBytes / 8)), lead]);
}
