import { accessSync, constants } from 'node:fs';
import type { Sharp, SharpOptions } from 'sharp';
import { rawBytes, type RawFormat } from '../../frames/raw.js';
import { borrow, giveBack } from '../blocks.js';
import type { MediaContext } from '../context.js';
import { checkSize, UndecodableError } from '../faults.js';
import { loadSharp } from '../sharp.js';
import { openDecoder } from '../ffmpeg/decoder.js';

export interface Still {
  format: RawFormat;
  /** The samples of its first page. */
  data: Uint8Array;
  pageCount?: number;
}

const FFMPEG_ONLY = /\.(bmp|p[bgpn]m|tga|jp2|dpx|exr)$/i;
const SHARP_DEPTHS = { u8: 'uchar', u16: 'ushort', f32: 'float' } as const;

function unreadable(error: Error): never {
  const detail = error.message.split('\n')[0].trim();
  throw new UndecodableError(`it is no readable image (${detail}); check that it opens in a viewer`);
}

/** Opens one image, or some pages of one, and gives the format of a page. Nothing is decoded yet. */
export async function inspect(
  path: string,
  pages?: SharpOptions,
): Promise<{ image: Sharp; format: RawFormat; pageCount?: number }> {
  const sharp = await loadSharp();
  const image = sharp(path, { failOn: 'error', ignoreIcc: true, limitInputPixels: false, ...pages });
  const { autoOrient, pageHeight, channels, depth, pages: pageCount } = await image.metadata().catch(unreadable);
  const size = { width: autoOrient.width, height: pages?.pages && pageHeight ? pageHeight : autoOrient.height };
  checkSize(size);
  const sample = depth === 'uchar' ? 'u8' : depth === 'ushort' ? 'u16' : 'f32';
  return { image, pageCount, format: { ...size, layout: channels < 3 ? 'gray' : 'rgb', sample } };
}

/** The samples as they are stored, turned upright and without alpha. */
export async function samplesOf(image: Sharp, { layout, sample }: RawFormat): Promise<Buffer> {
  const [shallow, deep] = layout === 'gray' ? ['b-w', 'grey16'] : ['srgb', 'rgb16'];
  const space = sample === 'u8' ? shallow : sample === 'u16' ? deep : (await image.metadata()).space;
  const raw = image.autoOrient().removeAlpha().pipelineColourspace(space).toColourspace(space);
  return raw.raw({ depth: SHARP_DEPTHS[sample] }).toBuffer().catch(unreadable);
}

async function decodeWithFfmpeg(path: string, context: MediaContext): Promise<Still> {
  const args = ['-f', 'image2', '-pattern_type', 'none', '-i', `file:${path}`];
  const decoder = await openDecoder({ args }, context);
  const data = borrow(rawBytes(decoder.format), context);
  try {
    await (await decoder.frames.next()).value.load(data);
    await decoder.frames.next();
    return { format: decoder.format, data: data.slice() };
  } finally {
    await decoder.close();
    giveBack(data, context);
  }
}

/** One image of any format, in a buffer of its own. */
export async function decodeStill(path: string, context: MediaContext): Promise<Still> {
  accessSync(path, constants.R_OK);
  if (FFMPEG_ONLY.test(path)) return decodeWithFfmpeg(path, context);
  const { image, format, pageCount } = await inspect(path);
  return { format, pageCount, data: await samplesOf(image, format) };
}
