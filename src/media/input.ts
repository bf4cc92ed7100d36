import { openSync, statSync } from 'node:fs';
import { McurError } from '../errors.js';
import { frameBytes, type Picture } from '../frames/picture.js';
import type { SampleRanges } from '../frames/sample-range.js';
import { bytesAt, FileReader } from './byte-reader.js';
import { type MediaContext, remembered } from './context.js';
import { FormatError, onFile } from './faults.js';
import { isAnimation, isWebp } from './formats/image-header.js';
import { isTiff } from './formats/tiff-directory.js';
import { measureRanges, needsMeasuring } from './levels.js';
import { markMissing } from './missing/marking.js';
import { MissingMask } from './missing/mask.js';
import { sampleStep, usualScene } from './missing/usual-scene.js';
import { contentOf, DEFAULT_FPS, selectedCount, type Selection } from './selection.js';
import { openImages } from './sources/folder-source.js';
import { framesFolder, type ImageList, isImageName, isPattern, listFolder, listPattern } from './sources/image-list.js';
import { openJoined } from './sources/joined-source.js';
import { openMemory, type Pictures } from './sources/memory-source.js';
import type { RawSource } from './sources/raw-source.js';
import { inheritedDescriptor, openStream } from './sources/stream-source.js';
import { openTiff } from './sources/tiff-source.js';
import { openAnimatedWebp } from './sources/webp-source.js';
import { type Gaps, VideoInput } from './video-input.js';

export type { MediaContext } from './context.js';
export { DecodedCopy } from './ffmpeg/decoded-copy.js';
export { decoderMemory } from './ffmpeg/decoder.js';
export type { Position, Selection } from './selection.js';
export { listImages } from './sources/image-list.js';
export type { Pictures, VideoInput };

interface Opener {
  open(selection: Selection): Promise<RawSource>;
  rereadable: boolean;
}

function startOf(path: string): Buffer {
  const file = new FileReader(openSync(path, 'r'));
  try {
    return bytesAt(file, 0, 4096);
  } finally {
    file.close();
  }
}

function imagesOpener(input: string, list: ImageList, ifNone: string, context: MediaContext): Opener {
  const { files, unnumbered, wrapsAfter } = list;
  if (files.length === 0) throw new FormatError(ifNone);
  if (unnumbered.length > 0) {
    const names = unnumbered.slice(0, 3).join(', ') + (unnumbered.length > 3 ? ' and others' : '');
    context.warn(`${input}: ${names} left out, for want of a frame number in the name`);
  }
  if (wrapsAfter)
    context.warn(`${input}: the counter starts again after ${wrapsAfter}, so the images are read in the order taken`);
  return { open: (selection) => openImages(list, selection, context), rereadable: true };
}

function chooseOpener(input: string, context: MediaContext): Opener {
  const stream = (selection: Selection): Promise<RawSource> => openStream(input, selection, context);
  if (inheritedDescriptor(input) !== undefined) return { open: stream, rereadable: false };
  const stats = statSync(input, { throwIfNoEntry: !isPattern(input) });
  if (!stats) {
    return imagesOpener(
      input,
      listPattern(input),
      'no such file, and no image matches it as a pattern; check the path',
      context,
    );
  }
  if (stats.isDirectory()) {
    const folder = framesFolder(input);
    if (folder !== input) context.warn(`${input} is laid out as a benchmark's sequence, so ${folder} is read`);
    return imagesOpener(
      input,
      listFolder(folder),
      'the folder holds no images; name the folder of the frames, or a video',
      context,
    );
  }
  if (!stats.isFile()) return { open: stream, rereadable: false };
  const start = startOf(input);
  if (isTiff(start)) return { open: ({ channel }) => openTiff(input, channel), rereadable: true };
  // Only a name tells some kinds of image, but no name makes an image of a video.
  const isStill = isWebp(start) || (isImageName(input) && stats.size > 0 && !isAnimation(start));
  if (!isStill) return { open: stream, rereadable: true };
  const still = imagesOpener(
    input,
    { files: [{ path: input, number: 0 }], numbered: false, unnumbered: [] },
    '',
    context,
  );
  if (!isWebp(start)) return still;
  return { ...still, open: async (selection) => (await openAnimatedWebp(input)) ?? still.open(selection) };
}

function joinedOpener(paths: string[], context: MediaContext): Opener {
  const openPart = (path: string, selection: Selection): Promise<RawSource> => {
    const { open, rereadable } = chooseOpener(path, context);
    if (!rereadable) throw new McurError(`--join: ${path} is a pipe or a device; give files or folders`);
    return open(selection);
  };
  return { open: (selection) => openJoined(paths, openPart, selection, context), rereadable: true };
}

function checkChannel(name: string, { channels = 1 }: RawSource, selection: Selection, context: MediaContext): void {
  const { channel, companionOf } = selection;
  if (channel === undefined) {
    if (channels > 1)
      context.warn(`${name} has ${channels} channels, and the first is read; --channel chooses one, from 0`);
  } else if (channel >= channels && !(companionOf && channels === 1)) {
    const has = channels > 1 ? `has the channels 0 to ${channels - 1}` : 'is no stack of several channels';
    throw new McurError(`--channel is ${channel}, but ${name} ${has}; choose another, or leave it out`);
  }
}

function warnOfOddities(name: string, source: RawSource, selection: Selection, context: MediaContext): void {
  if (source.fps && selection.fps && Math.abs(source.fps - selection.fps) > 0.005) {
    context.warn(`--fps is ignored, since ${name} has a rate of its own (${+source.fps.toFixed(3)})`);
  }
  if (source.isHdr) context.warn(`${name} is HDR, so the outputs will look pale; tone-map it first if that matters`);
  if ((source.files ?? 1) > 1)
    context.warn(
      `${name} is one of the ${source.files} files of a series, and is read alone; give all of them with --join`,
    );
  const { axes, frameSize, variable } = selection;
  if ((axes ?? frameSize) && !source.axes)
    context.warn(`${axes ? '--axes' : '--frame-size'} is ignored, since ${name} is no .npy or .mat array`);
  if (variable && !source.variable) context.warn(`--variable is ignored, since ${name} is no .mat file`);
  if (source.notice) context.warn(`${name} ${source.notice}`);
}

async function openMask(path: string, input: RawSource, context: MediaContext): Promise<MissingMask> {
  const source = await onFile('read', path, () => {
    const { open, rereadable } = chooseOpener(path, context);
    if (!rereadable) throw new McurError(`--missing: ${path} is a pipe or a device; give a file or a folder`);
    const { width, height } = input.format;
    return open({ companionOf: { sourceSize: { width, height }, axes: input.axes } });
  });
  return MissingMask.open(path, source, input.format, context);
}

/** The source with its unknown pixels marked. `gaps` is undefined if it can have none. */
async function openMarked(
  { open }: Opener,
  selection: Selection,
  context: MediaContext,
): Promise<{ source: RawSource; gaps?: Gaps }> {
  const { allowsMissing, missing } = selection;
  // A mask is matched by counting frames, so none may be passed over unseen.
  const source = await open(missing ? { ...selection, spacing: undefined } : selection);
  const hasFloats = source.format.sample === 'f32';
  if (!allowsMissing || !(missing || hasFloats)) return { source };
  try {
    const mask = missing ? await openMask(missing, source, context) : undefined;
    const gaps = mask?.isStill && !hasFloats ? 'fixed' : 'changing';
    return { source: markMissing(source, mask, context.workspace.heap), gaps };
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** `key` tells this input from the others of the job. */
async function openFrom(
  opener: Opener,
  { name, key }: { name: string; key: unknown },
  selection: Selection,
  context: MediaContext,
): Promise<VideoInput> {
  const { rereadable } = opener;
  const { allowsMissing, missing, fps, gray, levels } = selection;
  const whole = { ...contentOf(selection), allowsMissing, missing };
  const { source, gaps } = await openMarked(opener, selection, context);
  try {
    checkChannel(name, source, selection, context);
    warnOfOddities(name, source, selection, context);
    const isOpenQuestion = needsMeasuring(source.format) && !levels;
    // The whole input is measured, so that every part of it gets the same levels.
    const measure = async (): Promise<SampleRanges> =>
      measureRanges((await openMarked(opener, whole, context)).source, context);
    const ranges =
      isOpenQuestion && rereadable ? await remembered(context, ['ranges', key, whole], measure) : undefined;
    const facts = { name, rereadable, ranges, gaps };
    // Every pass looks ahead over what the first was to read, so that it matters not which needs to first.
    const { start, end } = await remembered(context, ['span', key, whole], async () => selection);
    const lookAhead = async (): Promise<Uint8Array> => {
      const frames = selectedCount({ start, end }, source.count ?? 0, source.fps ?? fps ?? DEFAULT_FPS);
      const samples = { ...whole, fps, gray, levels, start, end, step: sampleStep(frames) };
      const { source: sampled } = await openMarked(opener, samples, context);
      return usualScene(new VideoInput(sampled, facts, samples, context), context);
    };
    const canLookAhead = gaps === 'changing' && rereadable && !selection.live;
    const usual = canLookAhead ? () => remembered(context, ['scene', key, whole], lookAhead) : undefined;
    const opened = new VideoInput(source, { ...facts, usual }, selection, context);
    if (isOpenQuestion && !rereadable) await opened.settleLevels();
    return opened;
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** Opens a video, a folder or pattern of images, a TIFF, an array, one image, a pipe, or `-` for standard input. */
export function openInput(input: string, given: Selection, context: MediaContext): Promise<VideoInput> {
  const name = input === '-' ? 'standard input' : input;
  const selection = { ...given, channel: given.channel ?? given.companionOf?.channel };
  const paths = [input, ...(selection.join ?? [])];
  return onFile('read', name, () => {
    const opener = paths.length > 1 ? joinedOpener(paths, context) : chooseOpener(input, context);
    return openFrom(opener, { name, key: paths }, selection, context);
  });
}

/** Opens frames in memory. Only an array can be opened again. */
export function openFrames(frames: Pictures, selection: Selection, context: MediaContext): Promise<VideoInput> {
  const name = 'the frames';
  const opener = { open: () => openMemory(frames), rereadable: Array.isArray(frames) };
  return onFile('read', name, () => openFrom(opener, { name, key: name }, selection, context));
}

/** One image, or the first frame of anything else, upright and without alpha, in a buffer of its own. */
export async function readImage(path: string, context: MediaContext): Promise<Picture> {
  const source = await openInput(path, { end: { frame: 1 } }, context);
  try {
    const data = context.workspace.heap.allocateBytes(frameBytes(source.format));
    await source.read(data);
    return { ...source.format, data: data.slice() };
  } finally {
    await source.close();
  }
}
