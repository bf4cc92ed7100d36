import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { RawFormat } from '../../frames/raw.js';
import type { MediaContext } from '../context.js';
import { checkSize, FormatError, UndecodableError } from '../faults.js';
import { send } from '../ffmpeg/process.js';
import type { ImageList } from './image-list.js';
import { nutFrameHeader, nutHeader } from '../formats/nut-writer.js';
import { type Selection, selectedIndices } from '../selection.js';
import { type Decoder, openDecoder } from '../ffmpeg/decoder.js';
import { type ImageHeader, parseImageHeader } from '../formats/image-header.js';
import type { RawFrame, RawSource } from './raw-source.js';
import { decodeStill, type Still } from './still.js';

/** How many images, spread over the folder, decide which kind is the usual one. */
const SAMPLE_COUNT = 7;
const NO_BYTES = Buffer.alloc(0);

/** A file that cannot be read is reported when its turn comes. */
function bytesOf(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch {
    return NO_BYTES;
  }
}

/** The commonest kind among a few images. Colour comes first, since a colour series may hold gray images. */
function usualHeader(paths: string[]): ImageHeader | undefined {
  const stride = Math.ceil(paths.length / SAMPLE_COUNT);
  const sample = paths.filter((_, index) => index % stride === 0).map((path) => parseImageHeader(bytesOf(path)));
  const headers = sample.filter((header) => header !== undefined);
  const votes = ({ kind }: ImageHeader): number => headers.filter((other) => other.kind === kind).length;
  if (2 * headers.length < sample.length) return undefined;
  return headers.toSorted((a, b) => +a.isGray - +b.isGray || votes(b) - votes(a))[0];
}

/** One ffmpeg for all images of the usual kind. A frame's time in seconds is its place in `paths`. */
async function decodeSeries(paths: string[], context: MediaContext): Promise<Decoder | undefined> {
  const usual = paths.length > 1 ? usualHeader(paths) : undefined;
  if (!usual) return undefined;
  checkSize(usual);
  const stdin = async (stream: Writable): Promise<void> => {
    stream.write(nutHeader({ ...usual, tag: 'MJPG', timeBase: [1, 1], rate: [1, 1] }));
    for (const [place, path] of paths.entries()) {
      const bytes = bytesOf(path);
      if (parseImageHeader(bytes)?.kind === usual.kind) {
        await send(stream, nutFrameHeader(place, bytes.length), bytes);
      }
      await yieldToEvents();
      if (stream.destroyed) return;
    }
  };
  const args = ['-f', 'nut', '-c:v', usual.codec, '-i', 'pipe:0'];
  return openDecoder({ args, stdin, timesAreSound: true }, context);
}

/** Numbered images, or a single one. An image that the series decoder does not give is read alone. */
export async function openImages(list: ImageList, selection: Selection, context: MediaContext): Promise<RawSource> {
  const { files } = list;
  const chosen = selectedIndices(selection, files.length);
  const paths = chosen.length > 0 ? chosen.map((index) => files[index].path) : [files[0].path];
  const skipped = new Set<string>();

  async function readAlone(path: string): Promise<Still | undefined> {
    try {
      return await decodeStill(path, selection.channel, context);
    } catch (error) {
      const unreadable = error instanceof UndecodableError || (error as NodeJS.ErrnoException).syscall;
      if (files.length === 1 || !(unreadable || error instanceof FormatError)) throw error;
      if (!unreadable) throw new FormatError(`${basename(path)}: ${(error as Error).message}`);
      skipped.add(basename(path));
      return undefined;
    }
  }

  const series = await decodeSeries(paths, context);
  let [first, firstPlace] = [undefined as Still | undefined, -1];
  while (!series && !first && ++firstPlace < paths.length) first = await readAlone(paths[firstPlace]);
  const format = series?.format ?? first?.format;
  if (!format) throw new FormatError('none of its images can be read; check that they open in a viewer');

  async function* frames({ width, height }: RawFormat): AsyncGenerator<RawFrame> {
    let warnedOfPages = false;
    let coming = await series?.frames.next();
    for (const [place, index] of chosen.entries()) {
      const { path, number } = files[index];
      if (coming && !coming.done && Math.round(coming.value.time ?? 0) === place) {
        yield { ...coming.value, index, number, time: undefined };
        coming = await series?.frames.next();
        continue;
      }
      const still = place === firstPlace ? first : await readAlone(path);
      if (!still) continue;
      if ((still.pageCount ?? 1) > 1 && !warnedOfPages) {
        warnedOfPages = true;
        context.warn(
          `only the first of the ${still.pageCount} pages of ${path} is read; give stacks as inputs of their own, or with --join`,
        );
      }
      if (still.format.width !== width || still.format.height !== height) {
        const sizes = `${still.format.width}x${still.format.height}, and the other images are ${width}x${height}`;
        throw new FormatError(`${basename(path)} is ${sizes}; remove it or resize it`);
      }
      const load = async (into: Uint8Array): Promise<boolean> => {
        into.set(still.data);
        return true;
      };
      yield { index, number, format: still.format, load };
    }
  }

  const damage = (): string | undefined => {
    const [name] = skipped;
    if (name === undefined) return series?.damage();
    return `${name}${skipped.size > 1 ? ` and ${skipped.size - 1} more` : ''} could not be read`;
  };
  const firstFileNumber = list.numbered ? files[0].number : undefined;
  return {
    format,
    count: files.length,
    channels: first?.channels,
    notice: first?.notice,
    firstFileNumber,
    frames: frames(format),
    damage,
    close: async () => series?.close(),
  };
}
