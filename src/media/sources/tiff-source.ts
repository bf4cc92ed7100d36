import { openSync } from 'node:fs';
import { basename } from 'node:path';
import type { RawFormat } from '../../frames/raw.js';
import { FileReader } from '../byte-reader.js';
import { CUT_SHORT, FormatError, UndecodableError } from '../faults.js';
import { readStackAxes } from '../formats/tiff-axes.js';
import { TiffFile } from '../formats/tiff-directory.js';
import { TiffPage } from '../formats/tiff-page.js';
import type { Plane, StackAxes } from '../formats/tiff-planes.js';
import { PageDecoder } from './page-decoder.js';
import type { RawFrame, RawSource } from './raw-source.js';

/** ImageJ blends no more channels. A stack with more, and no other axis, is a film that was saved without axes. */
const MAX_CHANNELS = 7;

const describe = ({ width, height, layout, sample }: RawFormat): string => `${width}x${height} ${layout} ${sample}`;
const valuesOf = (planes: Plane[], axis: keyof Plane): number[] =>
  [...new Set(planes.map((plane) => plane[axis]))].sort((a, b) => a - b);

/** The pages of one channel, in the order of time, and how many channels the pages make. */
function choosePages(planes: Plane[], channel: number | undefined): { pages: number[]; channels: number } {
  const [channels, depths, times] = (['C', 'Z', 'T'] as const).map((axis) => valuesOf(planes, axis));
  if (depths.length > 1 && times.length > 1) {
    const axes = `${depths.length} slices at each of ${times.length} times`;
    throw new FormatError(`it has ${axes}, and a frame is one picture; save one slice, or a projection`);
  }
  const isFilm = channels.length > MAX_CHANNELS && channels.length === planes.length && channel === undefined;
  const wanted = channels[channel ?? 0] ?? channels[0];
  const chosen = isFilm ? planes : planes.filter(({ C }) => C === wanted);
  const pages = chosen.sort((a, b) => a.T - b.T || a.Z - b.Z).map(({ page }) => page);
  return { pages, channels: isFilm ? 1 : channels.length };
}

function noticeOf({ series = 1, describedIn }: StackAxes): string | undefined {
  if (describedIn)
    return `does not say what its pages are, so each is read as a frame; its channels and slices are known only from ${describedIn}`;
  return series > 1 ? `has ${series} series, and only the first is read; save each in a file of its own` : undefined;
}

function readStack(path: string, file: FileReader, channel: number | undefined): RawSource {
  const tiff = new TiffFile(file);
  const { pages: directories, whole } = tiff.pages();
  if (directories.length === 0) throw new UndecodableError(`${CUT_SHORT}; copy it again`);
  const tags = tiff.directory(directories[0].at)!;
  const first = new TiffPage(tiff, tags);
  const { format, contiguousBytes = 0 } = first;
  const axes = readStackAxes(
    tiff,
    directories.map(({ at }) => at),
    basename(path),
  );
  const { promised = 0 } = axes;
  // Past 4 GiB, ImageJ writes one directory and all frames after it. Its other stacks look so when they are cut.
  const isOnePiece =
    contiguousBytes > 0 &&
    promised > directories.length &&
    (directories.length === 1 ||
      (!whole && directories[1].at > tags.number('stripOffsets', 0) + promised * contiguousBytes - 1));
  const count = isOnePiece ? Math.min(promised, Math.floor(file.size / contiguousBytes)) : directories.length;
  const { pages, channels } = choosePages(axes.planes(count), channel);
  const sample = channels === 1 && channel !== undefined && channel < first.channels ? channel : 0;
  const pictures = new PageDecoder(path, directories.at(-1)!.place + 1, whole);
  let damage: string | undefined;

  async function load(index: number, into: Uint8Array): Promise<void> {
    if (isOnePiece) return first.read(into, sample, index * contiguousBytes);
    const page = index === 0 ? first : new TiffPage(tiff, tiff.directory(directories[index].at)!);
    if (describe(page.format) !== describe(format)) {
      throw new FormatError(`page ${index} is ${describe(page.format)}, and page 0 is ${describe(format)}; remove it`);
    }
    if (page.isPlain || !page.isStored()) return page.read(into, sample);
    page.placeDecoded(await pictures.decode(directories[index].place), into);
  }

  async function* frames(): AsyncGenerator<RawFrame> {
    for (const [index, page] of pages.entries()) {
      const passOver = (error: unknown): false => {
        if (!(error instanceof UndecodableError) || pages.length === 1) throw error;
        damage ??= error.message.startsWith(CUT_SHORT) ? CUT_SHORT : `page ${page} could not be read`;
        return false;
      };
      yield { index, format, load: (into) => load(page, into).then(() => true, passOver) };
    }
    if (isOnePiece ? count < promised : !whole) damage ??= CUT_SHORT;
  }

  return {
    format,
    count: pages.length,
    fps: axes.interval && 1 / axes.interval,
    channels: channels > 1 ? channels : first.channels,
    notice: noticeOf(axes),
    files: axes.files,
    frames: frames(),
    damage: () => damage,
    close: async () => file.close(),
  };
}

/** `path` leads to the same bytes as `file`, which is closed with the source, or at once if there is none. */
export function openStack(path: string, file: FileReader, channel: number | undefined): RawSource {
  try {
    return readStack(path, file, channel);
  } catch (error) {
    file.close();
    throw error;
  }
}

/** A TIFF, with one frame a page. If it has no such channel, it gives its first. */
export async function openTiff(path: string, channel?: number): Promise<RawSource> {
  return openStack(path, new FileReader(openSync(path, 'r')), channel);
}
