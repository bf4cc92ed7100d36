import type { Sharp, SharpOptions } from 'sharp';
import type { RawFormat } from '../../frames/raw.js';
import { checkSize, UndecodableError } from '../faults.js';
import { loadSharp } from '../sharp.js';

const SHARP_DEPTHS = { u8: 'uchar', u16: 'ushort', f32: 'float' } as const;

function unreadable(error: Error): never {
  const detail = error.message.split('\n')[0].trim();
  throw new UndecodableError(`it is no readable image (${detail}); check that it opens in a viewer`);
}

/**
 * Opens one image, turned upright, or some pages of one as they are stored: sharp would turn those as one tall image.
 * Gives the format of a page. Nothing is decoded yet.
 */
export async function inspect(
  path: string,
  pages?: SharpOptions,
): Promise<{ image: Sharp; format: RawFormat; pageCount?: number; hasAlpha: boolean }> {
  const sharp = await loadSharp();
  const image = sharp(path, {
    failOn: 'error',
    ignoreIcc: true,
    limitInputPixels: false,
    autoOrient: !pages,
    ...pages,
  });
  const found = await image.metadata().catch(unreadable);
  const size = pages
    ? { width: found.width, height: (pages.pages && found.pageHeight) || found.height }
    : found.autoOrient;
  checkSize(size);
  const sample = found.depth === 'uchar' ? 'u8' : found.depth === 'ushort' ? 'u16' : 'f32';
  const format: RawFormat = { ...size, layout: found.channels < 3 ? 'gray' : 'rgb', sample };
  return { image, format, pageCount: found.pages, hasAlpha: found.hasAlpha };
}

/** The samples as they are stored, without alpha. */
export async function samplesOf(image: Sharp, { layout, sample }: RawFormat): Promise<Buffer> {
  const [shallow, deep] = layout === 'gray' ? ['b-w', 'grey16'] : ['srgb', 'rgb16'];
  const space = sample === 'u8' ? shallow : sample === 'u16' ? deep : (await image.metadata()).space;
  const raw = image.removeAlpha().pipelineColourspace(space).toColourspace(space);
  return raw.raw({ depth: SHARP_DEPTHS[sample] }).toBuffer().catch(unreadable);
}

/** A byte for each pixel of an upright image, from 0 for clear to 255. Undefined if sharp finds no alpha in it. */
export async function readAlpha(path: string): Promise<Uint8Array | undefined> {
  const opened = await inspect(path).catch(() => undefined);
  if (!opened?.hasAlpha) return undefined;
  const alpha = opened.image.toColourspace('srgb').ensureAlpha().raw();
  const rgba = await alpha.toBuffer().catch(unreadable);
  return new Uint8Array(rgba.length / 4).map((_, at) => rgba[4 * at + 3]);
}
