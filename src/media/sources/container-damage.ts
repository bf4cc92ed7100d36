// ffmpeg passes over some damage without a word: a cut in the sound or between two frames, and lost frames of an AVI.
import type { RandomAccess } from '../byte-reader.js';

const MAX_CHUNKS = 100_000;
const MAX_INDEX_BYTES = 1 << 24;
const TRANSPORT_PACKET = 188;
const TRANSPORT_SYNC = 0x47;
/** Written where the length was not known, as on a pipe. */
const UNKNOWN_LENGTH = 0xffffffff;

function bytesAt(file: RandomAccess, position: number, count: number): Buffer {
  const bytes = Buffer.alloc(count);
  file.readAt(position, bytes);
  return bytes;
}

/** Follows chunks from the start. `lengthOf` gives 0 for a header that ends the search. */
function overruns(file: RandomAccess, lengthOf: (header: Buffer) => number): boolean {
  let at = 0;
  for (let chunk = 0; chunk < MAX_CHUNKS && at < file.size; chunk++) {
    const length = lengthOf(bytesAt(file, at, 16));
    if (length < 8 || length === UNKNOWN_LENGTH) return false;
    at += length;
  }
  return at > file.size;
}

function riffLength(header: Buffer): number {
  const length = header.readUInt32LE(4);
  return header.toString('latin1', 0, 4) === 'RIFF' && length !== UNKNOWN_LENGTH ? 8 + length : 0;
}

/** Phones append data of their own, so only standard boxes are trusted. */
function boxLength(header: Buffer): number {
  if (!/ftyp|moov|moof|mdat|free|skip|wide|sidx|styp|uuid/.test(header.toString('latin1', 4, 8))) return 0;
  return header.readUInt32BE(0) === 1 ? Number(header.readBigUInt64BE(8)) : header.readUInt32BE(0);
}

/** Whether an AVI, MP4, MOV or MPEG transport stream is shorter than its own structure says. */
function isCutShort(file: RandomAccess): boolean {
  const start = bytesAt(file, 0, 3 * TRANSPORT_PACKET);
  const isTransport = [0, 1, 2].every((packet) => start[packet * TRANSPORT_PACKET] === TRANSPORT_SYNC);
  if (isTransport) return file.size % TRANSPORT_PACKET !== 0;
  return overruns(file, riffLength) || overruns(file, boxLength);
}

/** Whether the index of an AVI lists a frame that is not in its place. */
function lacksIndexedFrame(file: RandomAccess): boolean {
  let [frames, index, indexBytes] = [0, 0, 0];
  if (bytesAt(file, 8, 4).toString('latin1') !== 'AVI ') return false;
  for (let at = 12, chunk = 0; chunk < MAX_CHUNKS && at < file.size && !index; chunk++) {
    const header = bytesAt(file, at, 12);
    const [name, length] = [header.toString('latin1'), header.readUInt32LE(4)];
    if (name.startsWith('LIST') && name.endsWith('movi')) frames = at + 8;
    if (name.startsWith('idx1')) [index, indexBytes] = [at + 8, Math.min(length, file.size - at - 8, MAX_INDEX_BYTES)];
    at += 8 + length + (length % 2);
  }
  const entries = bytesAt(file, index, Math.max(0, indexBytes));
  // Writers count from the list of frames, or from the start of the file.
  const origin = entries.length >= 16 && entries.readUInt32LE(8) > frames ? 0 : frames;
  let [found, lost] = [false, false];
  for (let at = 0; at + 16 <= entries.length; at += 16) {
    const stream = /^(\d\d)d[bc]/.exec(entries.toString('latin1', at, at + 4))?.[1];
    if (!stream || entries.readUInt32LE(at + 12) === 0) continue;
    if (bytesAt(file, origin + entries.readUInt32LE(at + 8), 2).toString('latin1') === stream) found = true;
    else lost = true;
  }
  // An index that fits no frame was only written badly.
  return found && lost;
}

/** What the structure of a video file shows to be wrong with it. */
export function containerDamage(file: RandomAccess): string | undefined {
  if (isCutShort(file)) return 'it is cut short';
  return lacksIndexedFrame(file) ? 'frames that its index lists are missing' : undefined;
}
