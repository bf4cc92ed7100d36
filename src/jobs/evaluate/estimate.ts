// Opens what `eval` scores, of whatever kind, as numbered pictures.
import { parse } from 'node:path';
import { McurError } from '../../errors.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';
import { isImageName } from '../../media/sources/image-list.js';
import type { MediaContext } from '../../media/input.js';
import type { Luma } from '../../metrics/gray.js';
import type { Footage } from './options.js';
import { expandRanges } from '../runs/frame-numbers.js';
import type { RunRecord } from '../runs/record.js';
import { nameOf, openFootage } from '../truth/footage.js';
import { recordOfOutput } from '../runs/find.js';
import type { ScoredClip } from '../truth/truth-frames.js';

export interface Estimate extends ScoredClip {
  /** A picture is valid until the next is asked for. */
  frames: AsyncIterable<{ picture: Picture; number: number }>;
  expectedFrames?: number;
  /** Whether it is one image, such as a plate. */
  isStill: boolean;
  /** Whether frames of the source were left out on purpose. */
  isExcerpt: boolean;
  /** The warning for damage, once the frames have been read. */
  damage(): string | undefined;
}

type Use<Result> = (estimate: Estimate) => Promise<Result>;

export const isModel = (footage: Footage): footage is string => typeof footage === 'string' && /\.npz$/i.test(footage);

function originOf(record: RunRecord): Pick<Estimate, 'sourceSize' | 'firstFileNumber' | 'isExcerpt' | 'reading'> {
  const { sourceSize, firstFileNumber, levels } = record;
  const { start, end, step, channel, axes } = record.settings;
  return {
    sourceSize,
    firstFileNumber,
    isExcerpt: Boolean(start ?? end) || step > 1,
    reading: { levels, channel, sourceSize, axes },
  };
}

/** Takes off the row and column that made an odd size even, in place. */
function unpad(picture: Picture, { width, height }: Size): Picture {
  const channels = picture.layout === 'rgb' ? 3 : 1;
  const [from, to] = [picture.width * channels, width * channels];
  for (let row = 1; from > to && row < height; row++) picture.data.copyWithin(row * to, row * from, row * from + to);
  return { width, height, layout: channels === 3 ? 'rgb' : 'gray', data: picture.data.subarray(0, height * to) };
}

async function withModelEstimate<Result>(path: string, context: MediaContext, use: Use<Result>): Promise<Result> {
  const { drawBackgrounds, withModel } = await import('../runs/model-reader.js');
  const record = recordOfOutput(path);
  return withModel(path, context.signal, (model) => {
    async function* frames(): Estimate['frames'] {
      for await (const { picture, stamp } of drawBackgrounds(model, context.workspace, 'source')) {
        yield { picture, number: stamp.number };
      }
    }
    const origin = record ? originOf(record) : { firstFileNumber: model.stamp(0).number || undefined, isExcerpt: true };
    const { format, frames: expectedFrames } = model;
    return use({
      name: path,
      format,
      frames: frames(),
      expectedFrames,
      isStill: false,
      damage: () => undefined,
      ...origin,
    });
  });
}

/** Lends the estimate to `use`. A file of a run takes its frames' numbers and its true size from run.json. */
export async function withEstimate<Result>(
  footage: Footage,
  luma: Luma,
  context: MediaContext,
  use: Use<Result>,
): Promise<Result> {
  if (isModel(footage)) return withModelEstimate(footage, context, use);
  const name = nameOf(footage, 'the estimate');
  const record = typeof footage === 'string' ? recordOfOutput(footage) : undefined;
  const source = await openFootage(footage, { gray: luma === 'full' }, context);
  const isStill =
    typeof footage === 'string' ? isImageName(footage) && source.expectedFrames === 1 : 'layout' in footage;
  const numbers =
    record && !isStill && source.firstFileNumber === undefined ? expandRanges(record.frameNumbers) : undefined;
  const padded =
    record && (['width', 'height'] as const).every((side) => source.format[side] === record[side] + (record[side] % 2));
  const size = padded ? { width: record.width, height: record.height } : source.format;

  async function* frames(): Estimate['frames'] {
    const picture = { ...source.format, data: context.workspace.heap.allocateBytes(frameBytes(source.format)) };
    for (let stamp; (stamp = await source.read(picture.data));) {
      const number = isStill
        ? Number(/\d*$/.exec(parse(name).name)![0])
        : numbers
          ? numbers.next().value
          : stamp.number;
      if (number === undefined)
        throw new McurError(`${name} has more frames than its run.json lists; move it out of the run's folder`);
      yield { picture: padded ? unpad(picture, size) : picture, number };
    }
  }

  try {
    return await use({
      name,
      format: { ...source.format, ...size },
      frames: frames(),
      expectedFrames: source.expectedFrames,
      isStill,
      damage: () => source.damage,
      ...(record ? originOf(record) : { firstFileNumber: source.firstFileNumber, isExcerpt: false, reading: source }),
    });
  } finally {
    await source.close();
  }
}
