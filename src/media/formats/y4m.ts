import type { FrameFormat } from '../../frames/picture.js';
import { type RawFormat, videoWhite } from '../../frames/raw.js';
import { checkSize, FormatError } from '../faults.js';
import { toRatio } from '../ratio.js';

export const Y4M_SIGNATURE = 'YUV4MPEG2 ';
export const Y4M_FRAME = 'FRAME';

interface Y4mHeader {
  /** Undefined for a colour space that only ffmpeg knows. */
  format?: RawFormat;
  fps?: number;
  pixelAspect?: number;
}

const COLOUR_SPACE = /^(mono|420|422|444|411)(?:jpeg|mpeg2|paldv|p?(9|1[0246]))?$/;
const COLOUR_SPACE_NAMES = { gray: 'mono', yuv420: '420jpeg', yuv444: '444', rgb: '444' };

function parseRatio(field = ''): number | undefined {
  const [, numerator, denominator] = /^(\d{1,10}):(\d{1,10})$/.exec(field) ?? [];
  return +numerator > 0 && +denominator > 0 ? +numerator / +denominator : undefined;
}

/** Reads the first line of a Y4M stream, given without its line break. */
export function parseY4mHeader(line: string): Y4mHeader {
  const words = line.split(' ').slice(1);
  const field = (key: string): string | undefined => words.find((word) => word.startsWith(key))?.slice(key.length);
  const [width, height] = [field('W'), field('H')].map((side = '') => (/^\d+$/.test(side) ? +side : NaN));
  if (Number.isNaN(width + height)) throw new FormatError('its Y4M header has no width and height; write it again');
  checkSize({ width, height });
  const header = { fps: parseRatio(field('F')), pixelAspect: parseRatio(field('A')) };
  const [, sampling, bits] = COLOUR_SPACE.exec(field('C') ?? '420') ?? [];
  if (!sampling) return header;

  const layout = (sampling === 'mono' ? 'gray' : `yuv${sampling}`) as RawFormat['layout'];
  const range = field('XCOLORRANGE=');
  const limited = layout === 'gray' ? range === 'LIMITED' : range !== 'FULL';
  const white = !bits || (layout === 'gray' && bits === '16') ? undefined : videoWhite(+bits, limited);
  return { ...header, format: { width, height, layout, sample: bits ? 'u16' : 'u8', white, limited } };
}

/** The first line of a full-range stream. RGB is written as 4:4:4. */
export function y4mHeader({ width, height, layout }: FrameFormat, fps: number, pixelAspect = 1): string {
  const [rate, aspect] = [fps, pixelAspect].map((value) => toRatio(value).join(':'));
  return `${Y4M_SIGNATURE}W${width} H${height} F${rate} Ip A${aspect} C${COLOUR_SPACE_NAMES[layout]} XCOLORRANGE=FULL\n`;
}
