// Reads as much of NUT as ffmpeg writes for one stream of raw video.
import { type ByteReader, PEEK_LIMIT } from '../byte-reader.js';
import { FormatError } from '../faults.js';
import { FLAGS, NUT_SIGNATURE, type NutStream, RATE_KEY, START_CODES } from './nut-writer.js';

/** What a frame's first byte stands for. */
interface FrameCode {
  flags: number;
  ptsStep: number;
  sizeFactor: number;
  sizeRemainder: number;
  reserved: number;
}

export interface NutFrame {
  seconds: number;
  size: number;
}

const PACKET_MARK = 'N'.charCodeAt(0);
const OUT_OF_BYTES = new RangeError('more bytes are needed');

class Cursor {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  byte(): number {
    if (this.at >= this.bytes.length) throw OUT_OF_BYTES;
    return this.bytes[this.at++];
  }

  take(count: number): Buffer {
    if (this.at + count > this.bytes.length) throw OUT_OF_BYTES;
    return this.bytes.subarray(this.at, (this.at += count));
  }

  unsigned(): number {
    for (let value = 0; ;) {
      const byte = this.byte();
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
  }

  signed(): number {
    const value = this.unsigned();
    return value % 2 ? (value + 1) / 2 : -value / 2;
  }

  skipNumbers(count: number): void {
    while (count-- > 0) this.unsigned();
  }

  text(): string {
    return this.take(this.unsigned()).toString('latin1');
  }
}

function readFrameCodes(body: Cursor): FrameCode[] {
  const codes: FrameCode[] = [];
  let [ptsStep, sizeFactor] = [0, 1];
  while (codes.length < 256) {
    const [flags, fields] = [body.unsigned(), body.unsigned()];
    if (fields > 0) ptsStep = body.signed();
    if (fields > 1) sizeFactor = body.unsigned();
    if (fields > 2) body.skipNumbers(1);
    const remainder = fields > 3 ? body.unsigned() : 0;
    const reserved = fields > 4 ? body.unsigned() : 0;
    const count = fields > 5 ? body.unsigned() : sizeFactor - remainder;
    body.skipNumbers(fields - 6);
    for (let index = 0; index < count && codes.length < 256; index++) {
      const code = { flags, ptsStep, sizeFactor, sizeRemainder: remainder + index, reserved };
      if (codes.length === PACKET_MARK) codes.push(code);
      codes.push(code);
    }
  }
  return codes;
}

export class NutReader {
  /** Complete once the first frame has been found. */
  readonly stream: NutStream = { tag: '', width: 0, height: 0, timeBase: [1, 1], rate: [0, 1] };
  private codes: FrameCode[] = [];
  private ptsPeriod = 1;
  private pts = 0;
  private started = false;

  constructor(private readonly bytes: ByteReader) {}

  /** Moves to the next frame's data, which the caller must then read. Gives undefined at the end. */
  async nextFrame(): Promise<NutFrame | undefined> {
    for (let needed = 1; needed <= PEEK_LIMIT;) {
      const bytes = await this.bytes.peek(needed);
      if (bytes.length < needed) return undefined;
      const cursor = new Cursor(bytes);
      try {
        const frame = this.readItem(cursor, bytes[0]);
        this.bytes.skip(cursor.at);
        if (frame) return frame;
        needed = 1;
      } catch (error) {
        if (error !== OUT_OF_BYTES) throw error;
        needed = bytes.length + 1;
      }
    }
    throw new FormatError('ffmpeg wrote a header that is too long');
  }

  private readItem(cursor: Cursor, first: number): NutFrame | undefined {
    if (!this.started) {
      this.started = cursor.take(NUT_SIGNATURE.length).toString('latin1') === NUT_SIGNATURE;
      if (!this.started) throw new FormatError('ffmpeg wrote something other than frames');
      return undefined;
    }
    if (first !== PACKET_MARK) return this.readFrameHeader(cursor);
    const code = cursor.take(8).toString('hex');
    const length = cursor.unsigned();
    if (length > 4096) cursor.take(4);
    const body = cursor.take(length);
    if (code === START_CODES.syncpoint) this.pts = new Cursor(body).unsigned();
    else if (code === START_CODES.main) this.readMainHeader(new Cursor(body));
    else if (code === START_CODES.stream) this.readStreamHeader(new Cursor(body));
    else if (code === START_CODES.info) this.readRate(body);
    return undefined;
  }

  private readMainHeader(body: Cursor): void {
    const version = body.unsigned();
    body.skipNumbers(version > 3 ? 4 : 3);
    this.stream.timeBase = [body.unsigned(), body.unsigned()];
    this.codes = readFrameCodes(body);
  }

  private readStreamHeader(body: Cursor): void {
    body.skipNumbers(2);
    const tag = body.text();
    body.skipNumbers(1);
    this.ptsPeriod = 2 ** body.unsigned();
    body.skipNumbers(3);
    body.text();
    const [width, height, across, down] = [body.unsigned(), body.unsigned(), body.unsigned(), body.unsigned()];
    Object.assign(this.stream, { tag, width, height, pixelAspect: across && down ? [across, down] : undefined });
  }

  private readRate(body: Buffer): void {
    const key = body.indexOf(RATE_KEY);
    if (key < 0) return;
    const value = new Cursor(body.subarray(key + RATE_KEY.length));
    value.skipNumbers(1);
    const [frames, seconds] = value.text().split('/').map(Number);
    if (frames > 0 && seconds > 0) this.stream.rate = [frames, seconds];
  }

  private readFrameHeader(cursor: Cursor): NutFrame {
    const code = this.codes[cursor.byte()];
    if (!code) throw new FormatError('ffmpeg wrote a frame before its header');
    const flags = code.flags & FLAGS.coded ? code.flags ^ cursor.unsigned() : code.flags;
    if (flags & FLAGS.streamId) cursor.skipNumbers(1);
    const pts = flags & FLAGS.codedPts ? this.fullPts(cursor.unsigned()) : this.pts + code.ptsStep;
    const size = code.sizeRemainder + (flags & FLAGS.sizeMsb ? code.sizeFactor * cursor.unsigned() : 0);
    if (flags & FLAGS.matchTime) cursor.skipNumbers(1);
    if (flags & FLAGS.headerIndex) cursor.skipNumbers(1);
    cursor.skipNumbers(flags & FLAGS.reserved ? cursor.unsigned() : code.reserved);
    if (flags & FLAGS.checksum) cursor.take(4);
    this.pts = pts;
    return { seconds: (pts * this.stream.timeBase[0]) / this.stream.timeBase[1], size };
  }

  /** A small value holds only the low bits of a time near the last one. */
  private fullPts(coded: number): number {
    const period = this.ptsPeriod;
    if (coded >= period) return coded - period;
    const lowest = this.pts - Math.floor((period - 1) / 2);
    return lowest + ((((coded - lowest) % period) + period) % period);
  }
}
