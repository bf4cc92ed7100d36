import { convertPicture } from '../frames/convert.js';
import type { Picture } from '../frames/picture.js';
import { Workspace } from '../kernels/workspace.js';
import type { MediaContext } from './context.js';
import { chooseCodec, MOVIE_ENCODERS, type MovieEncoder } from './writers/codecs.js';
import { encoderThreads, openEncoder } from './writers/encoder.js';
import { MAX_IMAGES_AT_ONCE, pngFolderWriter, writePng } from './writers/png.js';
import { fileSink, stdoutSink } from './writers/sinks.js';
import { arrayVideoWriter, y4mWriter } from './writers/uncompressed.js';
import type { VideoSpec, VideoWriter } from './writers/video-writer.js';

export { ClosedPipeError } from './faults.js';
export type { VideoSpec, VideoWriter };

/**
 * `lossless`: a background comes back exactly. `rgb`: colour is stored as RGB, so pictures are best given that way.
 * `folder`: the path names a folder of images.
 */
export const VIDEO_FORMATS = {
  '.mp4': { lossless: false, rgb: false, folder: false },
  '.mkv': { lossless: true, rgb: true, folder: false },
  '.webm': { lossless: false, rgb: false, folder: false },
  '.mov': { lossless: false, rgb: false, folder: false },
  '.y4m': { lossless: true, rgb: false, folder: false },
  '.npy': { lossless: true, rgb: true, folder: false },
  '.mat': { lossless: true, rgb: true, folder: false },
  '.png': { lossless: true, rgb: true, folder: true },
} as const;

export type VideoExtension = keyof typeof VIDEO_FORMATS;

/** The extension decides the format, whatever the path ends with. Standard output takes Y4M. */
export type VideoTarget = { path: string; extension: VideoExtension } | 'stdout';

const FFMPEG_BYTES = 60 * 2 ** 20;
const SHARP_BYTES = 40 * 2 ** 20;

/** OpenH264 takes frames from 16 pixels a side to H.264's level 5.2. */
const fitsOpenH264 = ({ width, height }: VideoSpec['format']): boolean =>
  Math.min(width, height) >= 16 && Math.max(width, height) <= 4096 && width * height <= 4096 * 2304;

async function chooseMovieEncoder({ format }: VideoSpec, context: MediaContext): Promise<MovieEncoder> {
  const [best, second, last] = MOVIE_ENCODERS;
  const ffmpeg = context.ffmpeg();
  if (await ffmpeg.hasLibrary(best)) return best;
  const encoder = fitsOpenH264(format) && (await ffmpeg.hasLibrary(second)) ? second : last;
  context.warn(`this ffmpeg has no ${best}, so ${encoder} encodes the videos; they will be larger`);
  return encoder;
}

export async function openVideoWriter(
  target: VideoTarget,
  spec: VideoSpec,
  context: MediaContext,
): Promise<VideoWriter> {
  const { heap } = context.workspace;
  if (spec.kind === 'mask') spec = { ...spec, format: { ...spec.format, layout: 'gray' } };
  if (target === 'stdout') return y4mWriter(stdoutSink(context.signal), spec, heap);
  const { path, extension } = target;
  if (extension === '.y4m') return y4mWriter(await fileSink(path), spec, heap);
  if (extension === '.npy' || extension === '.mat')
    return arrayVideoWriter(path, extension === '.npy' ? 'npy' : 'mat', spec, heap);
  if (extension === '.png') return pngFolderWriter(path, spec, context);
  const isMovie = extension === '.mp4' || (extension === '.mov' && spec.kind !== 'foreground' && spec.kind !== 'mask');
  const encoder = isMovie ? await chooseMovieEncoder(spec, context) : undefined;
  return openEncoder(path, chooseCodec(extension, spec, encoder), spec, context);
}

/** About the most memory that a writer takes, with its ffmpeg. */
export function writerMemory(extension: VideoExtension | 'stdout', spec: VideoSpec, threads: number): number {
  const pixels = spec.format.width * spec.format.height;
  const packing = (spec.kind === 'mask' ? 1 : 4) * pixels;
  if (extension === 'stdout' || extension === '.y4m' || extension === '.npy') return packing;
  if (extension === '.mat') return 2 * packing;
  if (extension === '.png') return SHARP_BYTES + packing * (1 + 4 * Math.min(threads, MAX_IMAGES_AT_ONCE));
  const perThread = 6 * pixels * (encoderThreads(threads) - 1);
  return FFMPEG_BYTES + packing + perThread + pixels * chooseCodec(extension, spec).bytesPerPixel;
}

/** Writes a PNG, whatever the path ends with. */
export async function writeImage(path: string, picture: Picture): Promise<void> {
  const isYuv = picture.layout === 'yuv420' || picture.layout === 'yuv444';
  const data = isYuv ? convertPicture(picture, 'rgb', new Workspace(1).heap).data : new Uint8Array(picture.data);
  await writePng(path, picture, data);
}
