import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { openNpy } from '../arrays/array-source.js';
import { type ByteReader, FileReader, PEEK_LIMIT } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { FormatError } from '../faults.js';
import { send } from '../ffmpeg/process.js';
import { MAT_SIGNATURE } from '../formats/mat.js';
import { NPY_SIGNATURE } from '../formats/npy.js';
import { PipeReader } from '../pipe-reader.js';
import { asFile, drain, spool } from '../spool.js';
import type { Selection } from '../selection.js';
import { Y4M_SIGNATURE } from '../formats/y4m.js';
import { containerDamage } from '../formats/container-damage.js';
import { isTiff } from '../formats/tiff-directory.js';
import type { RawSource } from './raw-source.js';
import { openStack } from './tiff-source.js';
import { openVideo } from './video-source.js';
import { openY4m } from './y4m-source.js';

/** A file that is given as standard input can still be sought in. Windows has no name for it, so ffmpeg caches it. */
const STDIN_AS_FILE =
  process.platform === 'win32'
    ? ['-protocol_whitelist', 'file,pipe,cache', '-read_ahead_limit', '-1', '-i', 'cache:pipe:0']
    : ['-i', 'file:/dev/stdin'];

/** The descriptor that an input names, if it names one. */
export function inheritedDescriptor(input: string): number | undefined {
  if (input === '-' || input === '/dev/stdin') return 0;
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(input)?.[1];
  return number === undefined ? undefined : +number;
}

function openReader(input: string, context: MediaContext): ByteReader {
  // Without O_NONBLOCK, opening a named pipe waits for its writer, deaf to signals.
  const descriptor = inheritedDescriptor(input) ?? openSync(input, constants.O_RDONLY | constants.O_NONBLOCK);
  if (isatty(descriptor)) throw new FormatError('it is a terminal; pipe a video into it, or name a file');
  const stats = fstatSync(descriptor);
  // On Windows, `isFIFO` is false for a pipe too.
  const isPipe = !stats.isFile() && !stats.isDirectory() && !stats.isBlockDevice() && !stats.isCharacterDevice();
  return isPipe ? new PipeReader(descriptor, context) : new FileReader(descriptor);
}

/** True for an MP4 or MOV whose frames come before its index, or for an AVIF. ffmpeg has to seek in both. */
async function hasLateIndex(reader: ByteReader): Promise<boolean> {
  for (let at = 0; at + 8 <= PEEK_LIMIT;) {
    const bytes = await reader.peek(at + 8);
    const box = bytes.toString('latin1', at + 4, at + 8);
    if (!['ftyp', 'free', 'skip', 'wide', 'uuid'].includes(box)) return box === 'mdat' || box === 'meta';
    at += Math.max(8, bytes.readUInt32BE(at));
  }
  return false;
}

/** A TIFF's pages may lie in any order, so a pipe is read from a copy. */
async function openInheritedTiff(reader: ByteReader, channel: number | undefined): Promise<RawSource> {
  const file = await asFile(reader);
  return openStack(`/dev/fd/${file.descriptor}`, file, channel);
}

async function decode(
  input: string,
  reader: ByteReader,
  selection: Selection,
  context: MediaContext,
): Promise<RawSource> {
  if (reader instanceof FileReader) {
    const stdin = inheritedDescriptor(input);
    const args = stdin === undefined ? ['-i', `file:${input}`] : STDIN_AS_FILE;
    const unreportedDamage = (container: string): string | undefined => containerDamage(reader, container);
    return openVideo({ args, stdin, unreportedDamage }, selection, context);
  }
  if (await hasLateIndex(reader)) {
    const copy = await spool(reader);
    return openVideo({ args: STDIN_AS_FILE, stdin: copy }, selection, context).finally(() => closeSync(copy));
  }
  const stdin = (stream: Writable): Promise<void> => drain(reader, (bytes) => send(stream, bytes));
  return openVideo({ args: ['-i', 'pipe:0'], stdin }, selection, context);
}

/** One file or pipe. Its first bytes decide how it is read. */
export async function openStream(input: string, selection: Selection, context: MediaContext): Promise<RawSource> {
  const reader = openReader(input, context);
  try {
    const start = (await reader.peek(Y4M_SIGNATURE.length)).toString('latin1', 0, Y4M_SIGNATURE.length);
    if (start === '') throw new FormatError('it is empty; give a video');
    if (start.startsWith(NPY_SIGNATURE) || /\.npy$/i.test(input)) return await openNpy(reader, selection, context);
    if (start.startsWith(MAT_SIGNATURE) || /\.mat$/i.test(input))
      return await (await import('../arrays/mat-source.js')).openMat(input, reader, selection, context);
    if (isTiff(Buffer.from(start, 'latin1'))) return await openInheritedTiff(reader, selection.channel);
    const y4m = start === Y4M_SIGNATURE ? await openY4m(reader, context) : undefined;
    if (y4m) return y4m;
    const video = await decode(input, reader, selection, context);
    const close = async (): Promise<void> => {
      reader.close();
      await video.close();
    };
    return { ...video, close };
  } catch (error) {
    reader.close();
    throw error;
  }
}
