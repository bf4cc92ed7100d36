import { frameBytes, type Picture } from '../../frames/picture.js';
import type { RawFormat } from '../../frames/raw.js';
import { checkSize, FormatError } from '../faults.js';
import type { RawFrame, RawSource } from './raw-source.js';

export type Pictures = Iterable<Picture> | AsyncIterable<Picture>;

const LAYOUTS = ['gray', 'rgb', 'yuv420', 'yuv444'];

function checkedFormat(picture: Picture, index: number, first: Picture): RawFormat {
  const fail = (expected: string, got: unknown): never => {
    throw new FormatError(`expected frame ${index} to have ${expected}, got ${got}`);
  };
  if (!LAYOUTS.includes(picture?.layout)) fail(`one of the layouts ${LAYOUTS.join(', ')}`, picture?.layout);
  const { width, height, layout, data } = picture;
  checkSize(picture);
  if (width !== first.width || height !== first.height)
    fail(`the size ${first.width}x${first.height}`, `${width}x${height}`);
  if (!ArrayBuffer.isView(data) || data.BYTES_PER_ELEMENT !== 1) fail('a Uint8Array as data', data?.constructor.name);
  if (data.length !== frameBytes(picture)) fail(`${frameBytes(picture)} bytes`, data.length);
  return { width, height, layout, sample: 'u8' };
}

export async function openMemory(pictures: Pictures): Promise<RawSource> {
  const iterator = Symbol.asyncIterator in pictures ? pictures[Symbol.asyncIterator]() : pictures[Symbol.iterator]();
  const first = await iterator.next();
  if (first.done) throw new FormatError('expected at least one frame, got none');

  async function* frames(): AsyncGenerator<RawFrame> {
    for (let index = 0, step = first; !step.done; index++, step = await iterator.next()) {
      const picture = step.value;
      const load = async (into: Uint8Array): Promise<boolean> => {
        into.set(picture.data);
        return true;
      };
      yield { index, format: checkedFormat(picture, index, first.value), load };
    }
  }

  return {
    format: checkedFormat(first.value, 0, first.value),
    count: Array.isArray(pictures) ? pictures.length : undefined,
    frames: frames(),
    damage: () => undefined,
    close: async () => void (await iterator.return?.()),
  };
}
