// Frames as one array, which grows as they come: a .npy file for NumPy, or a MAT-file for MATLAB.
import type { Size } from '../../frames/resize.js';
import { McurError } from '../../errors.js';
import { MAT_MOST_BYTES, matHeader } from '../formats/mat.js';
import { npyHeader } from '../formats/npy.js';
import { fileSink } from './sinks.js';

export interface ArraySpec extends Size {
  /** The variable's name in a MAT-file. */
  name: string;
  type: 'u1' | 'f4';
  channels: number;
  /** Lets an array that will be too large be refused at once. */
  expectedFrames?: number;
}

type Items = Uint8Array | Float32Array;

export interface ArrayWriter {
  /** Takes a frame by rows, with each pixel's channels together. */
  write(frame: Items): Promise<void>;
  finish(): Promise<void>;
  abort(): Promise<void>;
}

interface Packing {
  header(frames: number): Buffer;
  arrange(frame: Items): Items;
  mostBytes: number;
  alignment: number;
}

function npyPacking({ type, width, height, channels }: ArraySpec): Packing {
  const header = (frames: number): Buffer =>
    npyHeader(type, [frames, height, width, ...(channels > 1 ? [channels] : [])]);
  return { header, arrange: (frame) => frame, mostBytes: Infinity, alignment: 1 };
}

function matPacking({ name, type, width, height, channels }: ArraySpec): Packing {
  const columns = new (type === 'u1' ? Uint8Array : Float32Array)(width * height * channels);
  return {
    header: (frames) => matHeader(name, type, [height, width, ...(channels > 1 ? [channels] : []), frames]),
    arrange(frame) {
      for (let channel = 0, to = 0; channel < channels; channel++) {
        for (let x = 0; x < width; x++) {
          for (let y = 0; y < height; y++) columns[to++] = frame[(y * width + x) * channels + channel];
        }
      }
      return columns;
    },
    mostBytes: MAT_MOST_BYTES,
    alignment: 8,
  };
}

/** The header claims no frames until the file is finished. */
export async function openArrayWriter(path: string, format: 'npy' | 'mat', spec: ArraySpec): Promise<ArrayWriter> {
  const { header, arrange, mostBytes, alignment } = format === 'mat' ? matPacking(spec) : npyPacking(spec);
  const frameBytes = spec.width * spec.height * spec.channels * +spec.type[1];
  const checkRoom = (frames: number): void => {
    if (frames * frameBytes <= mostBytes) return;
    const room = `a MAT-file holds 2 GiB, which is ${Math.floor(mostBytes / frameBytes)} of these frames`;
    throw new McurError(`cannot write ${path}: ${room}; use .npy, or --gray, --scale, --step or --end`);
  };
  checkRoom(spec.expectedFrames ?? 0);
  const sink = await fileSink(path);
  let count = 0;
  return {
    async write(frame) {
      checkRoom(++count);
      const { buffer, byteOffset } = arrange(frame);
      await sink.write(...(count === 1 ? [header(0)] : []), new Uint8Array(buffer, byteOffset, frameBytes));
    },
    async finish() {
      await sink.write(new Uint8Array((alignment - ((count * frameBytes) % alignment)) % alignment));
      await sink.rewriteStart(header(count));
      await sink.close();
    },
    abort: () => sink.close().catch(() => {}),
  };
}
