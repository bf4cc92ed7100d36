// The frames of an array whose items lie in a file or come through a pipe.
import { type RawFormat, samplesIn } from '../../frames/raw.js';
import { borrow, giveBack } from '../blocks.js';
import { type ByteReader, FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { FormatError } from '../faults.js';
import { type NpyHeader, npyHeaderLength, npyNumbers, parseNpyHeader } from '../formats/npy.js';
import type { Selection } from '../selection.js';
import { frameData } from '../sources/frame-data.js';
import type { RawFrame, RawSource } from '../sources/raw-source.js';
import { asFile } from '../spool.js';
import { doubtOf } from './doubts.js';
import { type ArrayLayout, type Axis, type Custom, layoutOf, NUMPY } from './layout.js';

/** Frames that are spread over the whole file are gathered this many bytes at a time, each in one pass over it. */
const GATHER_BYTES = 1 << 26;
const CHUNK_BYTES = 1 << 20;

export interface StoredArray extends NpyHeader {
  /** The type that its numbers stand for, where the file has stored them in a smaller one. */
  meant?: NpyHeader['type'];
}

interface Clip {
  header: NpyHeader;
  layout: ArrayLayout;
  format: RawFormat;
  /** The bytes of one frame in the file. */
  bytes: number;
}

function describeClip(header: StoredArray, layout: ArrayLayout): Clip {
  const type = header.meant ?? header.type;
  if (type[0] === 'c') throw new FormatError('expected real numbers, got complex ones; save their magnitude');
  const [width, height, channels] = [layout.w.length, layout.h.length, layout.c.length];
  const format: RawFormat = {
    width,
    height,
    layout: channels === 1 ? 'gray' : 'rgb',
    sample: type === 'u1' ? 'u8' : ['u2', 'b1'].includes(type) ? 'u16' : 'f32',
    white: type === 'b1' ? 1 : undefined,
  };
  return { header, layout, format, bytes: width * height * channels * header.itemBytes };
}

/** The bytes from one row, column and channel to the next, once a frame's items stand together. */
function frameSteps({ header, layout }: Clip): number[] {
  const { t } = layout;
  return (['h', 'w', 'c'] as Axis[]).map((axis) => {
    const { step } = layout[axis];
    return header.itemBytes * (step > t.step ? step / t.length : step);
  });
}

/** Copies one frame's items, in the file's type and order, to raw samples. Alpha is left out. */
function unpack(clip: Clip, items: Uint8Array, into: Uint8Array): void {
  const { width, height } = clip.format;
  const samples = samplesIn(clip.format, into);
  const numberAt = npyNumbers(clip.header, items);
  const [down, across, deep] = frameSteps(clip);
  const kept = Math.min(clip.layout.c.length, 3);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < kept; channel++) samples[at++] = numberAt(y * down + x * across + channel * deep);
    }
  }
}

/** Whether the file holds a frame just as its raw samples are laid out. */
function isRaw(clip: Clip): boolean {
  const { header, format, layout } = clip;
  const [down, across, deep] = frameSteps(clip).map((step) => step / header.itemBytes);
  const channels = layout.c.length;
  const isInOrder = down === format.width * channels && across === channels && (channels === 1 || deep === 1);
  const isOwnType = header.type === { u8: 'u1', u16: 'u2', f32: 'f4' }[format.sample];
  return isInOrder && isOwnType && header.littleEndian && channels !== 4;
}

/** Gives the items of any frame of a file in which a frame comes in pieces, between those of the others. */
function gatherer({ header, layout: { t }, bytes }: Clip, file: FileReader): (index: number) => Uint8Array {
  const capacity = Math.min(t.length, Math.ceil(GATHER_BYTES / bytes));
  const block = new Uint8Array(capacity * bytes);
  const piece = t.step * header.itemBytes;
  const stride = t.length * piece;
  const piecesPerChunk = Math.ceil(CHUNK_BYTES / stride);
  const chunk = new Uint8Array((piecesPerChunk - 1) * stride + capacity * piece);
  let first = -Infinity;
  return (index) => {
    if (index >= first + capacity) {
      first = index;
      for (let number = 0; number < bytes / piece; number++) {
        const place = number % piecesPerChunk;
        if (place === 0) file.readAt(header.dataOffset + number * stride + first * piece, chunk);
        for (let frame = 0, from = place * stride; frame < capacity; frame++) {
          for (let byte = 0; byte < piece; byte++) block[frame * bytes + number * piece + byte] = chunk[from++];
        }
      }
    }
    return block.subarray((index - first) * bytes, (index - first + 1) * bytes);
  };
}

async function* gatheredFrames(clip: Clip, file: FileReader): AsyncGenerator<RawFrame> {
  const gather = gatherer(clip, file);
  for (let index = 0; index < clip.layout.t.length; index++) {
    const load = async (into: Uint8Array): Promise<boolean> => {
      unpack(clip, gather(index), into);
      return true;
    };
    yield { index, format: clip.format, load };
  }
}

function framesInTurn(clip: Clip, reader: ByteReader, context: MediaContext): Pick<RawSource, 'frames' | 'damage'> {
  const data = frameData(reader, clip.bytes, context);
  const loadItems = async (into: Uint8Array): Promise<boolean> => {
    const items = borrow(clip.bytes, context);
    const isWhole = await data.load(items);
    if (isWhole) unpack(clip, items, into);
    giveBack(items, context);
    return isWhole;
  };
  const load = isRaw(clip) ? data.load : loadItems;
  async function* frames(): AsyncGenerator<RawFrame> {
    for (let index = 0; index < clip.layout.t.length; index++) {
      yield { index, format: clip.format, load };
      if (!(await data.pass())) return;
    }
  }
  return { frames: frames(), damage: data.damage };
}

/** `given` stands at the start of the file, and is closed with the source. */
export async function openArray(
  given: ByteReader,
  header: StoredArray,
  custom: Custom,
  selection: Selection,
  context: MediaContext,
): Promise<RawSource> {
  const layout = layoutOf(header, custom, selection);
  const clip = describeClip(header, layout);
  const count = layout.t.length;
  const isInPieces = count > 1 && layout.t.step * header.itemBytes < clip.bytes;
  const reader = isInPieces ? await asFile(given) : given;
  const file = reader instanceof FileReader ? reader : undefined;
  const stored = file ? Math.max(0, Math.floor((file.size - header.dataOffset) / clip.bytes)) : count;
  if (stored < count && (stored === 0 || isInPieces)) {
    reader.close();
    throw new FormatError('it ends before its first frame does; save it again');
  }
  reader.skip(header.dataOffset);
  return {
    format: clip.format,
    count: Math.min(count, stored),
    axes: layout.axes,
    notice: doubtOf(header, layout, selection, stored >= count ? file : undefined),
    ...(isInPieces
      ? { frames: gatheredFrames(clip, file!), damage: () => undefined }
      : framesInTurn(clip, reader, context)),
    close: async () => reader.close(),
  };
}

export async function openNpy(reader: ByteReader, selection: Selection, context: MediaContext): Promise<RawSource> {
  const header = parseNpyHeader(await reader.peek(npyHeaderLength(await reader.peek(12))));
  return openArray(reader, header, NUMPY, selection, context);
}
