// NUT is ffmpeg's own container. It carries raw frames through a pipe with their timestamps, which Y4M cannot.
// The format is described at https://ffmpeg.org/nut.html.
import type { Ratio } from '../ratio.js';

export const NUT_SIGNATURE = 'nut/multimedia container\0';
export const RATE_KEY = 'r_frame_rate';
export const START_CODES = {
  main: '4e4d7a561f5f04ad',
  stream: '4e5311405bf2f9db',
  syncpoint: '4e4be4adeeca4569',
  info: '4e49ab68b596ba78',
};
export const FLAGS = {
  key: 1,
  codedPts: 8,
  streamId: 16,
  sizeMsb: 32,
  checksum: 64,
  reserved: 128,
  headerIndex: 1024,
  matchTime: 2048,
  coded: 4096,
};

export interface NutStream {
  /** Four characters that name the codec or pixel format. */
  tag: string;
  width: number;
  height: number;
  /** Seconds a tick. */
  timeBase: Ratio;
  rate: Ratio;
  pixelAspect?: Ratio;
}

const PTS_SHIFT = 7;

/** Seven bits a byte, the highest first. */
function unsigned(...values: number[]): number[] {
  return values.flatMap((value) => {
    const bytes = [value % 128];
    while ((value = Math.floor(value / 128)) > 0) bytes.unshift(128 + (value % 128));
    return bytes;
  });
}

function text(value: string): number[] {
  return [value.length, ...Buffer.from(value, 'latin1')];
}

function withChecksum(bytes: number[]): number[] {
  let sum = 0;
  for (const byte of bytes) {
    sum ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) sum = (sum << 1) ^ (sum < 0 ? 0x04c11db7 : 0);
  }
  return [...bytes, sum >>> 24, (sum >>> 16) & 255, (sum >>> 8) & 255, sum & 255];
}

function packet(kind: keyof typeof START_CODES, body: number[]): number[] {
  return [...Buffer.from(START_CODES[kind], 'hex'), ...unsigned(body.length + 4), ...withChecksum(body)];
}

/** The start of a file with one video stream, in which every frame states its own time and size. */
export function nutHeader({ tag, width, height, timeBase, rate, pixelAspect = [0, 0] }: NutStream): Buffer {
  const frameFlags = FLAGS.key | FLAGS.codedPts | FLAGS.sizeMsb | FLAGS.checksum;
  // Six fields follow the flags: time step, size factor, stream, size remainder, reserved, and how many codes.
  const frameCodes = unsigned(frameFlags, 6, 0, 1, 0, 0, 0, 255);
  const [version, streams, maxDistance, timeBases, elisionHeaders] = [3, 1, 65536, 1, 0];
  const stringType = 2;
  return Buffer.from([
    ...Buffer.from(NUT_SIGNATURE),
    ...packet('main', [
      ...unsigned(version, streams, maxDistance, timeBases, ...timeBase),
      ...frameCodes,
      elisionHeaders,
    ]),
    ...packet('stream', [0, 0, ...text(tag), ...unsigned(0, PTS_SHIFT, 0, 0, 0, 0, width, height, ...pixelAspect, 0)]),
    ...packet('info', [1, 0, 0, 0, 1, ...text(RATE_KEY), stringType, ...text(rate.join('/'))]),
  ]);
}

/** What goes before the `size` bytes of a frame shown at tick `pts`. */
export function nutFrameHeader(pts: number, size: number): Buffer {
  const frame = withChecksum([0, ...unsigned(pts + 2 ** PTS_SHIFT, size)]);
  return Buffer.from([...packet('syncpoint', unsigned(pts, 0)), ...frame]);
}
