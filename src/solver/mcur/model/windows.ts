// The arrays of one window of light in model.npz.
import type { StoredModel } from '../../method.js';
import type { LightWindow } from '../frames.js';
import type { LightFactors } from '../illumination/factors.js';
import type { Grid } from '../image/grid.js';
import { type Pose, translation } from '../../../frames/pose.js';

export const FLOAT_FACTORS = ['gain', 'inverse', 'C', 'pinvU', 'R'] as const;

export function factorShapes(
  grid: Grid,
  { frames, slices, parts, chosenRows, chosenColumns }: LightFactors,
): Record<(typeof FLOAT_FACTORS)[number], number[]> {
  return {
    gain: [frames],
    inverse: [frames, slices * parts],
    C: [slices, parts * grid.rows, parts * chosenColumns],
    pinvU: [slices, parts * chosenColumns, parts * chosenRows],
    R: [slices, parts * chosenRows, grid.columns],
  };
}

/** Windows of one frame each, with the same rows and columns, as one whose M is the identity. */
export function joinWindows(windows: LightWindow[]): LightWindow {
  const count = windows.length;
  const channels = windows[0].channels.map((first, channel) => {
    const joined = (name: (typeof FLOAT_FACTORS)[number]): Float32Array => {
      const values = new Float32Array(count * first[name].length);
      windows.forEach((window, at) => values.set(window.channels[channel][name], at * first[name].length));
      return values;
    };
    const inverse = Float32Array.from({ length: count * count }, (_, at) => Number(at % (count + 1) === 0));
    return {
      ...first,
      frames: count,
      slices: count,
      inverse,
      gain: joined('gain'),
      C: joined('C'),
      pinvU: joined('pinvU'),
      R: joined('R'),
    };
  });
  return { first: windows[0].first, poses: windows.flatMap(({ poses }) => poses), channels };
}

async function readPoses(model: StoredModel, index: number, frames: number): Promise<Pose[]> {
  if (model.has(`pose_${index}`)) {
    const { data } = await model.read(`pose_${index}`, Float32Array, [frames, 3, 3]);
    return Array.from({ length: frames }, (_, at) => [...data.subarray(9 * at, 9 * at + 9)]);
  }
  const { data } = await model.read(`shift_${index}`, Float32Array, [frames, 2]);
  if (data.some((value) => Math.abs(value) > 1 << 20)) throw model.damaged(`shift_${index} is out of range`);
  return Array.from({ length: frames }, (_, at) => translation(data[2 * at], data[2 * at + 1]));
}

export async function readWindow(
  model: StoredModel,
  grid: Grid,
  index: number,
  frames: number,
): Promise<Omit<LightWindow, 'first'>> {
  const { channels } = grid.full;
  const any = undefined;
  const read = async (
    name: string,
    shape: (number | undefined)[],
  ): Promise<{ shape: number[]; data: Float32Array }> => {
    const array = await model.read(`${name}_${index}`, Float32Array, shape);
    if (array.data.length === 0) throw model.damaged(`${name}_${index} is empty`);
    return array;
  };
  const C = await read('C', [channels, any, any, any]);
  const R = await read('R', [channels, C.shape[1], any, grid.columns]);
  const [slices, parts] = [C.shape[1], C.shape[2] / grid.rows];
  if (parts !== 1 && parts !== 2) throw model.damaged(`C_${index} does not fit the frame`);
  const pinvU = await read('pinvU', [channels, slices, C.shape[3], R.shape[2]]);
  const inverse = await read('inverse', [channels, frames, slices * parts]);
  const gain = await read('gain', [channels, frames]);
  const part = ({ data }: { data: Float32Array }, channel: number): Float32Array =>
    data.subarray((channel * data.length) / channels, ((channel + 1) * data.length) / channels);
  return {
    poses: await readPoses(model, index, frames),
    channels: Array.from({ length: channels }, (_, channel) => ({
      ...{ frames, slices, parts, chosenRows: R.shape[2] / parts, chosenColumns: C.shape[3] / parts },
      gain: part(gain, channel),
      inverse: part(inverse, channel),
      C: part(C, channel),
      pinvU: part(pinvU, channel),
      R: part(R, channel),
      rowIndices: new Int32Array(),
      columnIndices: new Int32Array(),
    })),
  };
}
