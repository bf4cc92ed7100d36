// The packaged ffmpeg gives the last frame of a file no duration. Readers then pass over that frame, count one too
// few, or work out a rate that is too high. The fields are mended in place, and a sound file is left as it is.
import { openSync, writeSync } from 'node:fs';
import { bytesAt, FileReader } from '../byte-reader.js';
import { FormatError } from '../faults.js';

/** Where the content of an MP4 box lies in the file. */
interface Box {
  start: number;
  end: number;
}

/** The name and length of Matroska's Duration element, which holds milliseconds as a float64. */
const DURATION_ELEMENT = Buffer.from('448988', 'hex');

function readNumber(file: FileReader, at: number, bytes: number): number {
  return bytesAt(file, at, bytes).reduce((value, byte) => 256 * value + byte, 0);
}

function addToNumber(file: FileReader, at: number, bytes: number, amount: number): void {
  const field = Buffer.alloc(8);
  field.writeBigUInt64BE(BigInt(Math.min(readNumber(file, at, bytes) + Math.round(amount), 256 ** bytes - 1)));
  writeSync(file.descriptor, field, 8 - bytes, bytes, at);
}

function findBox(file: FileReader, path: string): Box {
  const child = ({ start, end }: Box, name: string): Box => {
    for (let at = start, length = 8; at < end && length >= 8; at += length) {
      length = readNumber(file, at, 4);
      if (length === 1) length = readNumber(file, at + 8, 8);
      if (bytesAt(file, at + 4, 4).toString('latin1') === name) return { start: at + 8, end: at + length };
    }
    throw new FormatError(`ffmpeg left out its ${name} box; choose another format or ffmpeg`);
  };
  return path.split('/').reduce(child, { start: 0, end: file.size });
}

function mendMovie(file: FileReader, duration: number): void {
  const lastEntry = findBox(file, 'moov/trak/mdia/minf/stbl/stts').end - 4;
  if (readNumber(file, lastEntry, 4) > 0) return;
  // A header starts with its version, which sets the width of its times, and two dates.
  const [movie, track, media] = ['mvhd', 'trak/tkhd', 'trak/mdia/mdhd'].map((path) => {
    const { start } = findBox(file, `moov/${path}`);
    const width = readNumber(file, start, 1) === 1 ? 8 : 4;
    return { width, afterDates: start + 4 + 2 * width };
  });
  const [movieTicks, mediaTicks] = [movie, media].map(({ afterDates }) => duration * readNumber(file, afterDates, 4));
  addToNumber(file, movie.afterDates + 4, movie.width, movieTicks);
  addToNumber(file, track.afterDates + 8, track.width, movieTicks);
  addToNumber(file, media.afterDates + 4, media.width, mediaTicks);
  addToNumber(file, lastEntry, 4, mediaTicks);
}

function mendMatroska(file: FileReader, time: number, duration: number): void {
  const element = bytesAt(file, 0, 1024).indexOf(DURATION_ELEMENT);
  const at = element + DURATION_ELEMENT.length;
  const field = bytesAt(file, at, 8);
  if (element < 0 || !(Math.abs(field.readDoubleBE() - 1000 * time) <= 1.5)) return;
  field.writeDoubleBE(1000 * (time + duration));
  writeSync(file.descriptor, field, 0, 8, at);
}

/** Makes a finished file with one track end `duration` seconds after its last frame, which is shown at `time`. */
export function endAfterLastFrame(path: string, isMovie: boolean, time: number, duration: number): void {
  const file = new FileReader(openSync(path, 'r+'));
  try {
    if (isMovie) mendMovie(file, duration);
    else mendMatroska(file, time, duration);
  } finally {
    file.close();
  }
}
