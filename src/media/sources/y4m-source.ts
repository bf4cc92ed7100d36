import { rawBytes, type RawFormat } from '../../frames/raw.js';
import { type ByteReader, FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { FormatError } from '../faults.js';
import { parseY4mHeader, Y4M_FRAME } from '../formats/y4m.js';
import { frameData } from './frame-data.js';
import type { RawFrame, RawSource } from './raw-source.js';

const LINE_LIMIT = 1024;

/** The coming line, with its break. Empty at the end, and undefined if no break comes in time. */
async function peekLine(reader: ByteReader): Promise<string | undefined> {
  for (let needed = 1; needed <= LINE_LIMIT;) {
    const bytes = (await reader.peek(needed)).subarray(0, LINE_LIMIT);
    const end = bytes.indexOf('\n');
    if (end >= 0 || bytes.length === 0) return bytes.toString('latin1', 0, end + 1);
    if (bytes.length < needed) break;
    needed = bytes.length + 1;
  }
  return undefined;
}

/** Moves to the next frame marker, past damage. Gives false if there is none. */
async function findMarker(reader: ByteReader): Promise<boolean> {
  const marker = `${Y4M_FRAME}\n`;
  for (let bytes; (bytes = await reader.peek(1 << 16)).length >= marker.length;) {
    const at = bytes.indexOf(marker);
    reader.skip(at >= 0 ? at : bytes.length - marker.length + 1);
    if (at >= 0) return true;
  }
  return false;
}

/** Reads Y4M without ffmpeg. Gives undefined, with nothing taken from `reader`, for a colour space that needs it. */
export async function openY4m(reader: ByteReader, context: MediaContext): Promise<RawSource | undefined> {
  const firstLine = await peekLine(reader);
  if (!firstLine) throw new FormatError('its Y4M header does not end; write it again');
  const { format, ...timing } = parseY4mHeader(firstLine.trimEnd());
  if (!format) return undefined;
  reader.skip(firstLine.length);
  const data = frameData(reader, rawBytes(format), context);
  let damage: string | undefined;

  async function* frames(format: RawFormat): AsyncGenerator<RawFrame> {
    for (let index = 0, line; (line = await peekLine(reader)) !== ''; index++) {
      if (line?.startsWith(Y4M_FRAME)) {
        reader.skip(line.length);
        yield { index, format, load: data.load };
        if (!(await data.pass())) return;
      } else {
        damage ??= `frame ${index} has no marker`;
        if (!(await findMarker(reader))) return;
      }
    }
  }

  const stride = Y4M_FRAME.length + 1 + rawBytes(format);
  return {
    format,
    ...timing,
    count: reader instanceof FileReader ? Math.floor((reader.size - firstLine.length) / stride) : undefined,
    frames: frames(format),
    damage: () => damage ?? data.damage(),
    close: async () => reader.close(),
  };
}
