import { type RawFormat, samplesIn } from '../../frames/raw.js';
import { borrow, giveBack } from '../blocks.js';
import { type ByteReader, FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { checkSize, FormatError } from '../faults.js';
import { type NpyHeader, npyHeaderLength, npyNumbers, parseNpyHeader } from '../formats/npy.js';
import { frameData } from './frame-data.js';
import type { RawFrame, RawSource } from './raw-source.js';

/** Frames in Fortran order are spread over the whole file, which is read once for this many bytes of them. */
const GATHER_BYTES = 1 << 26;
const CHUNK_BYTES = 1 << 20;

interface Clip {
  header: NpyHeader;
  format: RawFormat;
  count: number;
  channels: number;
  /** The bytes of one frame in the file. */
  bytes: number;
}

function describeClip(header: NpyHeader): Clip {
  const { shape, type } = header;
  const [count, height, width, channels = 1] = shape.length === 2 ? [1, ...shape] : shape;
  if (shape.length < 2 || shape.length > 4 || ![1, 3, 4].includes(channels)) {
    throw new FormatError(`expected frames x height x width (x 3 for RGB), got the shape (${shape.join(', ')})`);
  }
  if (type[0] === 'c') throw new FormatError('expected real numbers, got complex ones; save their magnitude');
  checkSize({ width, height });
  const sample = type === 'u1' ? 'u8' : ['u2', 'b1'].includes(type) ? 'u16' : 'f32';
  const layout = channels === 1 ? 'gray' : 'rgb';
  const format: RawFormat = { width, height, layout, sample, white: type === 'b1' ? 1 : undefined };
  return { header, format, count, channels, bytes: width * height * channels * header.itemBytes };
}

/** Copies one frame's items, in the file's type and order, to raw samples. Alpha is left out. */
function unpack({ header, format, channels }: Clip, items: Uint8Array, into: Uint8Array): void {
  const { width, height } = format;
  const samples = samplesIn(format, into);
  const numberAt = npyNumbers(header, items);
  const steps = header.fortranOrder ? [1, height, height * width] : [width * channels, channels, 1];
  const [down, across, deep] = steps.map((step) => step * header.itemBytes);
  const kept = Math.min(channels, 3);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < kept; channel++) samples[at++] = numberAt(y * down + x * across + channel * deep);
    }
  }
}

/** Gives the items of any frame of a file in which the frame's index varies fastest. */
function gatherer({ header, count, bytes }: Clip, file: FileReader): (index: number) => Uint8Array {
  const { itemBytes, dataOffset } = header;
  const capacity = Math.min(count, Math.ceil(GATHER_BYTES / bytes));
  const block = new Uint8Array(capacity * bytes);
  const [series, stride] = [bytes / itemBytes, count * itemBytes];
  const seriesPerChunk = Math.ceil(CHUNK_BYTES / stride);
  const chunk = new Uint8Array((seriesPerChunk - 1) * stride + capacity * itemBytes);
  let first = -Infinity;
  return (index) => {
    if (index >= first + capacity) {
      first = index;
      for (let item = 0; item < series; item++) {
        const place = item % seriesPerChunk;
        if (place === 0) file.readAt(dataOffset + item * stride + first * itemBytes, chunk);
        for (let frame = 0, from = place * stride; frame < capacity; frame++) {
          for (let byte = 0; byte < itemBytes; byte++) block[frame * bytes + item * itemBytes + byte] = chunk[from++];
        }
      }
    }
    return block.subarray((index - first) * bytes, (index - first + 1) * bytes);
  };
}

async function* gatheredFrames(clip: Clip, file: FileReader): AsyncGenerator<RawFrame> {
  const gather = gatherer(clip, file);
  for (let index = 0; index < clip.count; index++) {
    const load = async (into: Uint8Array): Promise<boolean> => {
      unpack(clip, gather(index), into);
      return true;
    };
    yield { index, format: clip.format, load };
  }
}

export async function openNpy(reader: ByteReader, context: MediaContext): Promise<RawSource> {
  const header = parseNpyHeader(await reader.peek(npyHeaderLength(await reader.peek(12))));
  const clip = describeClip(header);
  const { format, count, bytes } = clip;
  reader.skip(header.dataOffset);
  const stored = reader instanceof FileReader ? Math.floor((reader.size - header.dataOffset) / bytes) : count;
  if (stored === 0 && count > 0) throw new FormatError('it ends before its first frame does; save it again');
  const source = { format, count: Math.min(count, stored), close: async () => reader.close() };

  if (header.fortranOrder) {
    if (!(reader instanceof FileReader) || stored < count) {
      throw new FormatError('an array in Fortran order can be read only from a whole file; save it in C order');
    }
    return { ...source, frames: gatheredFrames(clip, reader), damage: () => undefined };
  }

  const data = frameData(reader, bytes, context);
  const isRaw = ['u1', 'u2', 'f4'].includes(header.type) && header.littleEndian && clip.channels !== 4;
  const loadItems = async (into: Uint8Array): Promise<boolean> => {
    const items = borrow(bytes, context);
    const isWhole = await data.load(items);
    if (isWhole) unpack(clip, items, into);
    giveBack(items, context);
    return isWhole;
  };
  async function* frames(): AsyncGenerator<RawFrame> {
    for (let index = 0; index < count; index++) {
      yield { index, format, load: isRaw ? data.load : loadItems };
      if (!(await data.pass())) return;
    }
  }
  return { ...source, frames: frames(), damage: data.damage };
}
