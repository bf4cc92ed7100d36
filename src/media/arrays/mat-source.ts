// One array of a MAT-file as a video.
import { closeSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { pipeline } from 'node:stream/promises';
import { constants, createInflate } from 'node:zlib';
import { type ByteReader, bytesAt, FileReader } from '../byte-reader.js';
import { type MediaContext, remembered } from '../context.js';
import { fileError, FormatError, onFile } from '../faults.js';
import { type Level5Variable, listVariables, type MatVariable, matVersion, TYPES_OF_CLASSES } from '../formats/mat.js';
import type { NpyHeader } from '../formats/npy.js';
import { askHdf5 } from '../hdf5.js';
import type { Selection } from '../selection.js';
import type { RawSource } from '../sources/raw-source.js';
import { asFile } from '../spool.js';
import { openNameless } from '../temporary.js';
import { openArray } from './array-source.js';
import { MATLAB, pixelSide } from './layout.js';

const READ_BYTES = 1 << 18;
const MOST_LISTED = 8;

/** Where a variable's items can be read. */
interface Opened extends Pick<NpyHeader, 'type' | 'littleEndian' | 'dataOffset'> {
  variable: MatVariable;
  file: FileReader;
}

/** A reader of a file that outlasts it. */
class SharedFile extends FileReader {
  override close(): void {}
}

function listed(variables: MatVariable[]): string {
  const texts = variables.map(({ name, kind, shape }) => `${name} (${`${shape.join('x')} ${kind}`.trim()})`);
  return texts.slice(0, MOST_LISTED).join(', ') + (texts.length > MOST_LISTED ? ' and more' : '') || 'nothing';
}

const holdsNumbers = ({ kind, shape }: MatVariable): boolean => kind in TYPES_OF_CLASSES && shape.length >= 2;

/** Without a name, the one array that can be the video. Sizes and rates are often saved beside it. */
function choose<Variable extends MatVariable>(all: Variable[], selection: Selection): Variable {
  const { variable: name, frameSize, companionOf } = selection;
  if (name !== undefined) {
    const variable = all.find((each) => each.name === name);
    if (!variable) throw new FormatError(`--variable is ${name}, but it holds ${listed(all)}`);
    if (holdsNumbers(variable)) return variable;
    throw new FormatError(`expected a full array of real numbers, got ${listed([variable])}; save such an array`);
  }
  const pictures = all.filter((each) => holdsNumbers(each) && each.shape[0] > 1 && each.shape[1] > 1);
  const likely = pictures.filter(({ shape }) => (frameSize ? pixelSide(shape, frameSize) >= 0 : shape.length > 2));
  const candidates = likely.length > 0 ? likely : pictures;
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0)
    throw new FormatError(`expected a full array of real numbers, but it holds ${listed(all)}`);
  const remedy = companionOf ? 'save the right one in a file of its own' : 'choose one with --variable';
  throw new FormatError(`it holds ${listed(candidates)}; ${remedy}`);
}

/** Has `fill` write a variable to a temporary file, once for all the passes of a job. */
async function unpacked(
  key: unknown[],
  context: MediaContext,
  fill: (descriptor: number) => Promise<unknown>,
): Promise<FileReader> {
  const name = `an unpacked copy of the array in ${tmpdir()}`;
  const make = async (): Promise<number> => {
    const descriptor = await onFile('write', name, openNameless);
    context.atEnd(() => closeSync(descriptor));
    await fill(descriptor).catch((error) => {
      throw error.syscall === 'write' ? fileError('write', name, error) : error;
    });
    return descriptor;
  };
  return new SharedFile(await remembered(context, ['unpacked', ...key], make));
}

/** Of a stream that is cut short, as much as there is. */
async function inflate(
  file: FileReader,
  { packed }: Level5Variable,
  into: number,
  signal?: AbortSignal,
): Promise<void> {
  function* pieces(): Generator<Buffer> {
    const end = Math.min(packed!.end, file.size);
    for (let at = packed!.start; at < end; at += READ_BYTES) yield bytesAt(file, at, Math.min(READ_BYTES, end - at));
  }
  const write = async (chunks: AsyncIterable<Buffer>): Promise<void> => {
    for await (const chunk of chunks) writeFileSync(into, chunk);
  };
  const inflater = createInflate({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: READ_BYTES });
  await pipeline(pieces, inflater, write, { signal }).catch((error) => {
    throw error.code === 'Z_DATA_ERROR' ? new FormatError('its compressed data is damaged; save it again') : error;
  });
}

async function openLevel5(
  input: string,
  file: FileReader,
  selection: Selection,
  context: MediaContext,
): Promise<Opened> {
  const variable = choose(listVariables(file), selection);
  const fill = (descriptor: number): Promise<void> => inflate(file, variable, descriptor, context.signal);
  const items = variable.packed ? await unpacked([input, variable.name], context, fill) : file;
  return { variable, ...variable.items!, file: items };
}

async function openHdf5(path: string, selection: Selection, context: MediaContext): Promise<Opened> {
  const { signal } = context;
  const variable = choose(await remembered(context, ['variables', path], () => askHdf5({ path }, signal)), selection);
  const { name, type, littleEndian } = variable;
  const file = await unpacked([path, name], context, (descriptor) =>
    askHdf5({ path, copying: { name, descriptor } }, signal),
  );
  return { variable, type: type!, littleEndian: littleEndian!, dataOffset: 0, file };
}

export async function openMat(
  input: string,
  reader: ByteReader,
  selection: Selection,
  context: MediaContext,
): Promise<RawSource> {
  const whole = await asFile(reader);
  try {
    const isHdf5 = matVersion(whole) === 7.3;
    if (isHdf5 && (whole !== reader || input === '-'))
      throw new FormatError('a MAT-file of version 7.3 cannot be read from a pipe; name the file');
    const { variable, file, ...items } = await (isHdf5
      ? openHdf5(input, selection, context)
      : openLevel5(input, whole, selection, context));
    if (file !== whole) whole.close();
    const { name, kind, shape } = variable;
    const itemBytes = +items.type[1];
    const dataBytes = shape.reduce((all, length) => all * length, itemBytes);
    const header = { ...items, shape, itemBytes, dataBytes, fortranOrder: true, meant: TYPES_OF_CLASSES[kind] };
    return { ...(await openArray(file, header, MATLAB, selection, context)), variable: name };
  } catch (error) {
    whole.close();
    throw error;
  }
}
