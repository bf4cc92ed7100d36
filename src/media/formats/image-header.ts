import { isTurned } from './exif.js';

/** An image that ffmpeg can decode in a series. */
export interface ImageHeader {
  codec: string;
  width: number;
  height: number;
  isGray: boolean;
  /** Equal for images that decode to the same size and pixel format. */
  kind: string;
}

const PNG_SIGNATURE = '\x89PNG\r\n\x1a\n';
/** GIF, AVI, Matroska, Y4M and NumPy. */
const MOVING_SIGNATURES = ['GIF8', 'RIFF', '\x1aE\xdf\xa3', 'YUV4MPEG2', '\x93NUMPY'];

function header(codec: string, width: number, height: number, isGray: boolean, detail: string): ImageHeader {
  return { codec, width, height, isGray, kind: `${codec} ${width}x${height} ${detail}` };
}

function jpegHeader(bytes: Buffer): ImageHeader | undefined {
  for (let at = 2; bytes[at] === 0xff; at += 2 + bytes.readUInt16BE(at + 2)) {
    const marker = bytes[at + 1];
    if (marker < 0xc0 || marker > 0xc2) continue;
    const components = bytes[at + 9];
    if ((components !== 1 && components !== 3) || bytes.lastIndexOf('\xff\xd9', undefined, 'latin1') < at) break;
    const sampling = Array.from({ length: components }, (_, index) => bytes[at + 11 + 3 * index]);
    return header('mjpeg', bytes.readUInt16BE(at + 7), bytes.readUInt16BE(at + 5), components === 1, sampling.join());
  }
  return undefined;
}

/** The names of a PNG's chunks, as far as they are whole. */
function pngChunks(bytes: Buffer): string[] {
  const names = [];
  for (let at = PNG_SIGNATURE.length; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    names.push(bytes.toString('latin1', at + 4, at + 8));
  }
  return names;
}

export function isWebp(start: Buffer): boolean {
  return /^RIFF.{4}WEBP/s.test(start.toString('latin1', 0, 12));
}

/** Whether what is named as an image is a GIF, an animated PNG or AVIF, or a video or an array after all. */
export function isAnimation(start: Buffer): boolean {
  const text = start.toString('latin1');
  const brands = text.startsWith('ftyp', 4) && text.slice(8, start.readUInt32BE(0));
  if (brands) return brands.includes('avis') || !/avif|mif1|heic/.test(brands);
  return (
    MOVING_SIGNATURES.some((signature) => text.startsWith(signature)) ||
    (text.startsWith(PNG_SIGNATURE) && pngChunks(start).includes('acTL'))
  );
}

function pngHeader(bytes: Buffer): ImageHeader | undefined {
  const chunks = pngChunks(bytes);
  if (!chunks.includes('IEND') || chunks.includes('eXIf')) return undefined;
  const [depth, colourType] = [bytes[24], bytes[25]];
  return header('png', bytes.readUInt32BE(16), bytes.readUInt32BE(20), !(colourType & 2), `${depth} ${colourType}`);
}

function bmpHeader(bytes: Buffer): ImageHeader | undefined {
  if (bytes.readUInt32LE(14) < 40 || bytes.readUInt32LE(2) > bytes.length) return undefined;
  return header('bmp', bytes.readUInt32LE(18), Math.abs(bytes.readInt32LE(22)), false, `${bytes[28]}`);
}

function netpbmHeader(bytes: Buffer): ImageHeader | undefined {
  const text = bytes.toString('latin1', 0, 512).replace(/#.*/g, '');
  const [, type, width, height, white] = /^P([56])\s+(\d+)\s+(\d+)\s+(\d+)\s/.exec(text) ?? [];
  return type ? header(type === '5' ? 'pgm' : 'ppm', +width, +height, type === '5', white) : undefined;
}

/** Undefined for an image that must be read alone: one of another format, or turned by EXIF, or cut short. */
export function parseImageHeader(bytes: Buffer): ImageHeader | undefined {
  const start = bytes.toString('latin1', 0, 8);
  try {
    if (start.startsWith('\xff\xd8')) return isTurned(bytes) ? undefined : jpegHeader(bytes);
    if (start === PNG_SIGNATURE) return pngHeader(bytes);
    return start.startsWith('BM') ? bmpHeader(bytes) : netpbmHeader(bytes);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
