import { McurError } from '../../errors.js';
import type { NdArray } from '../../frames/ndarray.js';
import type { FrameFormat, Layout, Picture } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';
import type { Workspace } from '../../kernels/workspace.js';
import { fileError, FormatError, MAX_SIDE } from '../../media/faults.js';
import { type NpyHeader, npyNumbers, npyTypeOf } from '../../media/formats/npy.js';
import { NpzReader } from '../../media/formats/npz-reader.js';
import type { StoredModel } from '../../solver/method.js';
import { METHOD_NAMES, type MethodName, METHODS } from '../../solver/methods.js';

/** The newest that can be read. It rises whenever an older mcur would draw a newer file wrongly. */
const MODEL_FORMAT = 2;
const LAYOUTS: Layout[] = ['gray', 'yuv420', 'yuv444', 'rgb'];

export interface ModelFile extends StoredModel {
  method: MethodName;
  fps: number;
  pixelAspect: number;
  stamp(index: number): FrameStamp;
}

function expectShape(name: string, { shape }: NpyHeader, wanted: (number | undefined)[]): void {
  if (shape.length === wanted.length && wanted.every((length, axis) => (length ?? shape[axis]) === shape[axis])) return;
  const expected = wanted.map((length) => length ?? 'any').join(', ');
  throw new FormatError(`expected ${name} to have the shape (${expected}), got (${shape.join(', ')})`);
}

async function readArray<Data extends NdArray['data']>(
  file: NpzReader,
  name: string,
  Type: new (length: number) => Data,
  shape: (number | undefined)[],
): Promise<{ shape: number[]; data: Data }> {
  const type = npyTypeOf(new Type(0));
  const { header, bytes } = await file.readArray(name, (found) => {
    expectShape(name, found, shape);
    if (found.type !== type) throw new FormatError(`expected ${name} to have the type ${type}, got ${found.type}`);
    if (found.fortranOrder || !found.littleEndian) throw new FormatError(`${name} is not little-endian in C order`);
  });
  const data = new (Type as unknown as new (buffer: ArrayBufferLike) => Data)(bytes.buffer);
  for (let index = 0; type[0] === 'f' && index < data.length; index++) {
    if (!Number.isFinite(data[index])) throw new FormatError(`expected finite numbers in ${name}, got ${data[index]}`);
  }
  return { shape: header.shape, data };
}

/** Of any numeric type, since a number that was edited in NumPy comes back as int64 or float64. */
async function readNumber(file: NpzReader, name: string, least: number, most: number): Promise<number> {
  const { header, bytes } = await file.readArray(name, ({ dataBytes, itemBytes }) => {
    if (dataBytes !== itemBytes) throw new FormatError(`expected ${name} to be one number`);
  });
  const value = npyNumbers(header, bytes)(0);
  if (value >= least && value <= most) return value;
  throw new FormatError(`expected ${name} from ${least} to ${most}, got ${value}`);
}

async function readName<Name extends string>(file: NpzReader, name: string, known: Name[]): Promise<Name> {
  const text = (await file.readText(name)) as Name;
  if (known.includes(text)) return text;
  throw new FormatError(`expected ${name} to be one of ${known.join(', ')}, got ${JSON.stringify(text)}`);
}

async function readFormat(file: NpzReader): Promise<FrameFormat> {
  const [width, height] = [await readNumber(file, 'width', 1, MAX_SIDE), await readNumber(file, 'height', 1, MAX_SIDE)];
  if (width % 1 || height % 1) throw new FormatError(`expected a size in whole pixels, got ${width}x${height}`);
  return { width, height, layout: await readName(file, 'layout', LAYOUTS) };
}

async function readModel(file: NpzReader, path: string, signal?: AbortSignal): Promise<ModelFile> {
  const version = await readNumber(file, 'format_version', 1, Infinity);
  if (version > MODEL_FORMAT) {
    throw new McurError(
      `${path} has the newer format version ${version}, and this mcur reads ${MODEL_FORMAT}; upgrade mcur`,
    );
  }
  await file.verify(signal);
  const numbers = (await readArray(file, 'frame_numbers', Int32Array, [undefined])).data;
  if (numbers.length === 0) throw new FormatError('it has no frames');
  const times = (await readArray(file, 'frame_times', Float64Array, [numbers.length])).data;
  return {
    method: await readName(
      file,
      'method',
      METHOD_NAMES.filter((name) => METHODS[name].model),
    ),
    format: await readFormat(file),
    fps: await readNumber(file, 'fps', 1e-12, 1e9),
    pixelAspect: await readNumber(file, 'pixel_aspect', 1e-3, 1e3),
    frames: numbers.length,
    stamp: (index) => ({ number: numbers[index], time: times[index] }),
    has: (name) => file.has(name),
    read: (name, Type, shape) => readArray(file, name, Type, shape).catch((error) => refuse(path, error)),
    damaged: (cause) => damaged(path, cause),
  };
}

function damaged(path: string, cause: string): McurError {
  return new McurError(`${path} is damaged, or no mcur model: ${cause}; run mcur separate again`);
}

function refuse(path: string, error: unknown): never {
  throw error instanceof FormatError ? damaged(path, error.message.split(';')[0]) : fileError('read', path, error);
}

/** Lends a model to `use`, once all its checksums are found sound. An array is in memory only when it is asked for. */
export async function withModel<Result>(
  path: string,
  signal: AbortSignal | undefined,
  use: (model: ModelFile) => Promise<Result>,
): Promise<Result> {
  const file = await NpzReader.open(path).catch((error) => refuse(path, error));
  try {
    return await use(await readModel(file, path, signal).catch((error) => refuse(path, error)));
  } finally {
    file.close();
  }
}

/** Each frame's background, valid until the next is asked for. */
export async function* drawBackgrounds(
  model: ModelFile,
  workspace: Workspace,
  layout: 'source' | 'rgb',
): AsyncGenerator<{ picture: Picture; stamp: FrameStamp }> {
  const method = await METHODS[model.method].load();
  let drawn = 0;
  for await (const picture of method.render!(model, workspace, layout)) {
    if (drawn === model.frames) throw model.damaged(`its factors have more than its ${model.frames} frames`);
    yield { picture, stamp: model.stamp(drawn++) };
  }
  if (drawn < model.frames) throw model.damaged(`its factors have ${drawn} of its ${model.frames} frames`);
}
