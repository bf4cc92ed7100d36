// From the decompressed rows of a TIFF to numbers.
import { FormatError } from '../faults.js';
import { halfFloat } from './npy.js';

export const [UNSIGNED, SIGNED, FLOAT] = [1, 2, 3];
const [DIFFERENCES, FLOAT_DIFFERENCES] = [2, 3];

export interface SampleCoding {
  bits: number;
  /** UNSIGNED, SIGNED or FLOAT. */
  kind: number;
  predictor: number;
  littleEndian: boolean;
}

export type Numbers =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

const WHOLE_BYTES = [8, 16, 32, 64];

export function checkCoding({ bits, kind, predictor }: SampleCoding): void {
  const isPacked = kind === UNSIGNED && bits >= 1 && bits < 32 && predictor === 1;
  if (isPacked || (WHOLE_BYTES.includes(bits) && (kind === FLOAT ? bits > 8 : kind <= SIGNED) && predictor <= 3))
    return;
  const name = ['unsigned', 'signed', 'floating-point'][kind - 1] ?? 'complex';
  const samples = `${bits}-bit ${name} samples${predictor > 1 ? ` with predictor ${predictor}` : ''}`;
  throw new FormatError(`its ${samples} are not supported; save them as 16-bit integers or 32-bit floats`);
}

/** The first bit is the highest in either byte order, and each row starts on a byte. */
function unpackBits(bytes: Buffer, bits: number, rowLength: number): Uint32Array {
  const rowBytes = Math.ceil((rowLength * bits) / 8);
  const numbers = new Uint32Array((bytes.length / rowBytes) * rowLength);
  for (let from = 0, to = 0; from < bytes.length;) {
    for (let index = 0, held = 0, heldBits = 0; index < rowLength; index++) {
      for (; heldBits < bits; heldBits += 8) held = 256 * held + bytes[from++];
      const unit = 1 << (heldBits -= bits);
      numbers[to++] = held / unit;
      held %= unit;
    }
  }
  return numbers;
}

function addUpRows(
  values: Uint8Array | Uint16Array | Uint32Array | BigUint64Array,
  rowLength: number,
  stride: number,
): void {
  // Big integers add up in the same words.
  const numbers = values as Uint32Array;
  for (let row = 0; row < numbers.length; row += rowLength) {
    for (let at = row + stride; at < row + rowLength; at++) numbers[at] += numbers[at - stride];
  }
}

/** The floating-point predictor stores a row's highest bytes first, then its next bytes, and so on. */
function gatherBytes(bytes: Buffer, size: number, rowLength: number): void {
  for (let row = 0; row < bytes.length; row += size * rowLength) {
    const planes = new Uint8Array(bytes.subarray(row, row + size * rowLength));
    for (let byte = 0; byte < size; byte++) {
      const plane = (size - 1 - byte) * rowLength;
      for (let index = 0; index < rowLength; index++) bytes[row + size * index + byte] = planes[plane + index];
    }
  }
}

/** Overwrites `bytes`, a buffer of its own with rows of `rowLength` samples, `stride` of them to a pixel. */
export function readSamples(bytes: Buffer, coding: SampleCoding, rowLength: number, stride: number): Numbers {
  const { bits, kind, predictor, littleEndian } = coding;
  if (!WHOLE_BYTES.includes(bits)) return unpackBits(bytes, bits, rowLength);
  const [buffer, width] = [bytes.buffer as ArrayBuffer, WHOLE_BYTES.indexOf(bits)];
  if (predictor === FLOAT_DIFFERENCES) {
    addUpRows(bytes, (rowLength * bits) / 8, stride);
    gatherBytes(bytes, bits / 8, rowLength);
  } else if (!littleEndian && bits > 8) {
    bytes[`swap${bits as 16 | 32 | 64}`]();
  }
  const unsigned = new [Uint8Array, Uint16Array, Uint32Array, BigUint64Array][width](buffer);
  if (predictor === DIFFERENCES) addUpRows(unsigned, rowLength, stride);
  if (kind === FLOAT) {
    return bits === 16
      ? Float32Array.from(unsigned as Uint16Array, halfFloat)
      : new (bits === 32 ? Float32Array : Float64Array)(buffer);
  }
  const whole = kind === SIGNED ? new [Int8Array, Int16Array, Int32Array, BigInt64Array][width](buffer) : unsigned;
  return bits === 64 ? Float64Array.from(whole as BigInt64Array, Number) : (whole as Numbers);
}
