import { openSync, statSync } from 'node:fs';
import { addressOf } from '../frames/convert.js';
import { frameBytes, type Picture } from '../frames/picture.js';
import { convertRawFrame, largestSample, nearestFormat } from '../frames/raw.js';
import { FileReader } from './byte-reader.js';
import type { MediaContext } from './context.js';
import { FormatError, onFile } from './faults.js';
import { type ImageList, isImageName, isPattern, listFolder, listPattern } from './sources/image-list.js';
import type { Selection } from './selection.js';
import { openImages } from './sources/folder-source.js';
import { isAnimatedPng } from './formats/image-header.js';
import { openMemory, type Pictures } from './sources/memory-source.js';
import { openTiff, openWebp } from './sources/paged-source.js';
import type { RawSource } from './sources/raw-source.js';
import { decodeStill } from './sources/still.js';
import { inheritedDescriptor, openStream } from './sources/stream-source.js';
import { VideoInput } from './video-input.js';
import { measureWhite, needsMeasuring, scalingNotice, whiteFor } from './white-level.js';

export type { MediaContext } from './context.js';
export { listImages } from './sources/image-list.js';
export type { Position, Selection } from './selection.js';
export { DecodedCopy } from './ffmpeg/decoded-copy.js';
export { decoderMemory } from './ffmpeg/decoder.js';
export type { VideoInput };

interface Opener {
  open(selection: Selection): Promise<RawSource>;
  rereadable: boolean;
}

async function isStill(path: string): Promise<boolean> {
  if (!isImageName(path) || /\.gif$/i.test(path)) return false;
  const file = new FileReader(openSync(path, 'r'));
  return !isAnimatedPng(await file.peek(4096).finally(() => file.close()));
}

async function chooseOpener(input: string, context: MediaContext): Promise<Opener> {
  const stream = (selection: Selection): Promise<RawSource> => openStream(input, selection, context);
  const images = (list: ImageList, ifNone = ''): Opener => {
    if (list.files.length === 0) throw new FormatError(ifNone);
    if (list.unnumbered.length > 0) {
      const names = list.unnumbered.slice(0, 3).join(', ') + (list.unnumbered.length > 3 ? ' and others' : '');
      context.warn(`${input}: ${names} left out, for want of a frame number in the name`);
    }
    return { open: (selection) => openImages(list, selection, context), rereadable: true };
  };

  if (inheritedDescriptor(input) !== undefined) return { open: stream, rereadable: false };
  const stats = statSync(input, { throwIfNoEntry: !isPattern(input) });
  if (!stats) return images(listPattern(input), 'no such file, and no image matches it as a pattern; check the path');
  if (stats.isDirectory())
    return images(listFolder(input), 'the folder holds no images; name the folder of the frames');
  if (!stats.isFile()) return { open: stream, rereadable: false };
  if (stats.size === 0 || !(await isStill(input))) return { open: stream, rereadable: true };
  if (/\.tiff?$/i.test(input)) return { open: () => openTiff(input), rereadable: true };
  if (/\.webp$/i.test(input)) return { open: () => openWebp(input), rereadable: true };
  return images({ files: [{ path: input, number: 0 }], numbered: false, unnumbered: [] });
}

/** Opens a video, a folder or pattern of images, a TIFF, an array, one image, a pipe, or `-` for standard input. */
export function openInput(input: string, selection: Selection, context: MediaContext): Promise<VideoInput> {
  const name = input === '-' ? 'standard input' : input;
  return onFile('read', name, async () => {
    const { open, rereadable } = await chooseOpener(input, context);
    const source = await open(selection);
    try {
      const measured = rereadable && needsMeasuring(source.format);
      const white = measured ? await measureWhite(await open({}), context) : undefined;
      if (source.fps && selection.fps && Math.abs(source.fps - selection.fps) > 0.005) {
        context.warn(`--fps is ignored, since ${name} has a rate of its own (${+source.fps.toFixed(3)})`);
      }
      if (source.isHdr)
        context.warn(`${name} is HDR, so the outputs will look pale; tone-map it first if that matters`);
      return new VideoInput(source, { name, rereadable, white }, selection, context);
    } catch (error) {
      await source.close();
      throw error;
    }
  });
}

/** Opens frames in memory. Only an array can be opened again. */
export function openFrames(frames: Pictures, selection: Selection, context: MediaContext): Promise<VideoInput> {
  const facts = { name: 'the frames', rereadable: Array.isArray(frames) };
  return onFile('read', facts.name, async () => new VideoInput(await openMemory(frames), facts, selection, context));
}

/** One image, upright and without alpha, in a buffer of its own. */
export function readImage(path: string, context: MediaContext): Promise<Picture> {
  const { heap } = context.workspace;
  return onFile('read', path, async () => {
    const { format: raw, data } = await decodeStill(path, context);
    const format = nearestFormat(raw);
    return heap.scope(() => {
      const [source, target] = [addressOf(data, heap), heap.temporary(frameBytes(format))];
      if (needsMeasuring(raw)) {
        raw.white = whiteFor(raw, largestSample(raw, source, heap));
        const notice = scalingNotice(path, raw, raw.white);
        if (notice) context.warn(notice);
      }
      convertRawFrame(raw, source, format.layout, target, heap);
      return { ...format, data: heap.u8(target, frameBytes(format)).slice() };
    });
  });
}
