import { openSync } from 'node:fs';
import { rawBytes, type RawFormat } from '../../frames/raw.js';
import { borrow, giveBack } from '../blocks.js';
import { FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { UndecodableError } from '../faults.js';
import { codingNotice, openDecoder } from '../ffmpeg/decoder.js';
import { isTiff } from '../formats/tiff-directory.js';
import type { RawSource } from './raw-source.js';
import { inspect, samplesOf } from './sharp-image.js';
import { openTiff } from './tiff-source.js';

export interface Still {
  format: RawFormat;
  /** The samples of its first page. */
  data: Uint8Array;
  pageCount?: number;
  channels?: number;
  notice?: string;
}

const FFMPEG_ONLY = /\.(bmp|p[bgpn]m|tga|jp2|dpx|exr)$/i;

async function firstFrameOf(source: RawSource, context: MediaContext): Promise<Still> {
  const { format, count: pageCount, channels, notice } = source;
  const data = borrow(rawBytes(format), context);
  try {
    const { value: frame } = await source.frames.next();
    if (!(await frame?.load(data)))
      throw new UndecodableError('its first page is damaged; check that it opens in a viewer');
    // A decoder tells of a fault only at its end.
    await source.frames.next();
    return { format, pageCount, channels, notice, data: data.slice() };
  } finally {
    await source.close();
    giveBack(data, context);
  }
}

/** One image of any format, in a buffer of its own. */
export async function decodeStill(path: string, channel: number | undefined, context: MediaContext): Promise<Still> {
  const file = new FileReader(openSync(path, 'r'));
  if (isTiff(await file.peek(4).finally(() => file.close())))
    return firstFrameOf(await openTiff(path, channel), context);
  if (FFMPEG_ONLY.test(path)) {
    const args = ['-f', 'image2', '-pattern_type', 'none', '-i', `file:${path}`];
    const decoder = await openDecoder({ args }, context);
    return firstFrameOf({ ...decoder, notice: codingNotice(decoder) }, context);
  }
  const { image, format, pageCount } = await inspect(path);
  return { format, pageCount, data: await samplesOf(image, format) };
}
