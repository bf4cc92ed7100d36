// ffmpeg passes over some damage without a word: a cut in the sound or between two frames, and frames lost whole.
import { bytesAt, type RandomAccess } from '../byte-reader.js';
import { CUT_SHORT } from '../faults.js';

const MAX_CHUNKS = 100_000;
const MAX_INDEX_BYTES = 1 << 24;
const TRANSPORT_PACKET = 188;
const TRANSPORT_SYNC = 0x47;
const DV_HEADER = 0x1f0700;
const DV_SEQUENCE = 12_000;
const LONGEST_HEADER = 27 + 255;
/** Written where the length was not known, as on a pipe. */
const UNKNOWN_LENGTH = 0xffffffff;

/** Follows chunks from the start. `lengthOf` gives 0 for a header that ends the search. */
function overruns(file: RandomAccess, lengthOf: (header: Buffer) => number): boolean {
  let at = 0;
  for (let chunk = 0; chunk < MAX_CHUNKS && at < file.size; chunk++) {
    const length = lengthOf(bytesAt(file, at, LONGEST_HEADER));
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

/** A page's header ends with the lengths of its segments. */
function oggPageLength(header: Buffer): number {
  if (header.toString('latin1', 0, 4) !== 'OggS') return 0;
  return header.subarray(27, 27 + header[26]).reduce((sum, length) => sum + length, 27 + header[26]);
}

/** A GIF ends with an empty block and a semicolon. Some writers leave out the last, and some append a note. */
function lacksGifEnd(file: RandomAccess): boolean {
  const end = bytesAt(file, Math.max(0, file.size - 256), Math.min(file.size, 256));
  return end.at(-1) !== 0 && !end.includes('\0;');
}

function isCutShort(file: RandomAccess): boolean {
  const start = bytesAt(file, 0, 4);
  if (start.toString('latin1') === 'GIF8') return lacksGifEnd(file);
  if (start.readUIntBE(0, 3) === DV_HEADER) return file.size % DV_SEQUENCE !== 0;
  return [riffLength, boxLength, oggPageLength].some((kind) => overruns(file, kind));
}

/** Every packet of a transport stream has a sync byte. Camcorders put `lead` bytes before it. */
function transportDamage(file: RandomAccess, lead: number): string | undefined {
  const packet = lead + TRANSPORT_PACKET;
  const count = Math.floor(file.size / packet);
  const inSync = (index: number): boolean => bytesAt(file, index * packet + lead, 1)[0] === TRANSPORT_SYNC;
  const startsRun = (first: number): boolean => first >= 0 && [0, 1, 2, 3].every((step) => inSync(first + step));
  if (!startsRun(0) && !startsRun(count - 4)) return undefined;
  if (inSync(count)) return CUT_SHORT;
  const block = Buffer.alloc(4096 * packet);
  let broken = false;
  for (let start = 0, filled; (filled = file.readAt(start, block)) > 0; start += filled) {
    for (let at = lead; at < filled; at += packet) {
      // Recorders pad the end, so a break counts only once packets follow it.
      if (block[at] !== TRANSPORT_SYNC) broken = true;
      else if (broken) return 'some of its packets are overwritten';
    }
  }
  return undefined;
}

/** Whether the index of an AVI lists a frame that is not in its place. */
function lacksIndexedFrame(file: RandomAccess): boolean {
  let [frames, index, indexBytes] = [0, 0, 0];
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

/** What the structure of a video file shows to be wrong with it. `container` is ffmpeg's name for its format. */
export function containerDamage(file: RandomAccess, container: string): string | undefined {
  if (container === 'mpegts') return transportDamage(file, 0) ?? transportDamage(file, 4);
  if (isCutShort(file)) return CUT_SHORT;
  return container === 'avi' && lacksIndexedFrame(file) ? 'frames that its index lists are missing' : undefined;
}
