// The user's empty scene, from an image, a video, a run or a model.
import { McurError } from '../../errors.js';
import { addressOf, convertPicture } from '../../frames/convert.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import { mapLevels, type Range } from '../../frames/raw.js';
import type { Heap } from '../../kernels/heap.js';
import { type MediaContext, openInput, type VideoInput } from '../../media/input.js';
import { findOutput, recordOfOutput, runAt } from '../runs/find.js';
import { checkFit, resize } from './fit.js';

/** The median is taken over up to this many frames, and at least half as many. */
const MAX_SAMPLES = 16;

/** The median of frames that are spread evenly over a video of unknown length. It is free of passers-by and noise. */
async function medianOf(pictures: AsyncIterable<Picture>): Promise<Picture> {
  let [samples, stride, index] = [[] as Picture[], 1, 0];
  for await (const picture of pictures) {
    if (index++ % stride !== 0) continue;
    if (samples.length === MAX_SAMPLES) [samples, stride] = [samples.filter((_, at) => at % 2 === 0), 2 * stride];
    samples.push({ ...picture, data: picture.data.slice() });
  }
  if (samples.length === 1) return samples[0];
  const column = new Uint8Array(samples.length);
  const data = samples[0].data.map((_, at) => {
    for (let sample = 0; sample < column.length; sample++) column[sample] = samples[sample].data[at];
    column.sort();
    return (column[(column.length - 1) >> 1] + column[column.length >> 1] + 1) >> 1;
  });
  return { ...samples[0], data };
}

async function* picturesOf(source: VideoInput, heap: Heap): AsyncGenerator<Picture> {
  const picture = { ...source.format, data: heap.allocateBytes(frameBytes(source.format)) };
  while (await source.read(picture.data)) yield picture;
}

async function fromFootage(path: string, isOfRun: boolean, clip: VideoInput, context: MediaContext): Promise<Picture> {
  const source = await openInput(path, { companionOf: isOfRun ? undefined : clip }, context);
  try {
    checkFit('--plate', path, source.format, clip);
    const plate = await medianOf(picturesOf(source, context.workspace.heap));
    if (source.damage) context.warn(source.damage);
    return plate;
  } finally {
    await source.close();
  }
}

async function fromModel(path: string, clip: VideoInput, context: MediaContext): Promise<Picture> {
  const { drawBackgrounds, withModel } = await import('../runs/model-reader.js');
  return withModel(path, context.signal, (model) => {
    checkFit('--plate', path, model.format, clip);
    async function* backgrounds(): AsyncGenerator<Picture> {
      for await (const { picture } of drawBackgrounds(model, context.workspace, 'source')) yield picture;
    }
    return medianOf(backgrounds());
  });
}

function fileOf(given: string): string {
  const run = runAt(given);
  const file = run ? findOutput(run, ['plate', 'model', 'background']) : given;
  if (file) return file;
  throw new McurError(`--plate ${given} has no plate, model or background; separate it again with --emit plate`);
}

/** A picture that a run made under the levels `from`, as it would be under the levels `to`. */
function relevelled(picture: Picture, from: Range, to: Range, heap: Heap): Picture {
  const asByte = (value: number): number => (255 * (value - from.low)) / (from.high - from.low);
  return heap.scope(() => {
    const frame = addressOf(picture.data, heap);
    mapLevels(picture, frame, { low: asByte(to.low), high: asByte(to.high) }, heap);
    return { ...picture, data: heap.u8(frame, picture.data.length).slice() };
  });
}

/** The empty scene in the format and the levels of the frames. */
export async function readPlate(given: string, clip: VideoInput, context: MediaContext): Promise<Picture> {
  const { heap } = context.workspace;
  const path = fileOf(given);
  const record = recordOfOutput(path);
  let image = await (/\.npz$/i.test(path)
    ? fromModel(path, clip, context)
    : fromFootage(path, !!record, clip, context));
  const bytes = { low: 0, high: 255, deep: false };
  const [from, to] = [record?.levels ?? bytes, clip.levels ?? bytes];
  if (record && from.deep === to.deep) image = relevelled(image, from, to, heap);
  if (image.layout === 'gray' && clip.format.layout !== 'gray') {
    context.warn(`--plate ${given} is gray, but the video is stored as colour; add --gray, or give a plate in colour`);
  }
  return resize(convertPicture(image, clip.format.layout, heap), clip.format, heap);
}
