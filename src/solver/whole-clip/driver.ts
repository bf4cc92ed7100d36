import { convertFrame, convertPicture } from '../../frames/convert.js';
import { chromaSize, frameBytes, type Picture } from '../../frames/picture.js';
import type { Address } from '../../kernels/heap.js';
import type { SeparatedFrame, Separator, SolveJob, SolverSettings } from '../method.js';
import type { Frame } from '../stage.js';
import { type Background, drawMean } from './background.js';
import { type Clip, type ClipSize, lumaBytes, StoredClip } from './clip.js';
import {
  chromaBytes,
  colourise,
  finishingBytes,
  type MaskRule,
  planarFormat,
  type Scene,
  sceneFrames,
} from './frames.js';
import { drawLowRank } from './low-rank.js';
import { temporalMedian } from './temporal-median.js';

/** A method that fits the gray levels of the whole clip at once. Colour comes from the temporal median. */
export interface ClipFitter {
  /** Whether it builds on `anchor`. */
  anchored: boolean;
  /** The most that `fit` allocates. */
  workBytes(size: ClipSize, settings: SolverSettings, threads: number): number;
  /** `anchor` holds the float32 gray levels of the user's plate, or else of the temporal median. */
  fit(job: SolveJob, clip: Clip, anchor: Address): Promise<Background>;
  /** Whether `fit` saves a model, which then needs the colour too. */
  savesModel?: boolean;
}

/** The gray levels (float32) and the chroma planes (bytes) of the user's plate, or else of the temporal median. */
async function stillScene(job: SolveJob, { clip, frames }: StoredClip): Promise<{ anchor: Address; chroma: Address }> {
  const { workspace, signal } = job;
  const { heap } = workspace;
  const { format } = job;
  const { plate } = job.settings;
  const pixels = clip.width * clip.height;
  const planar = planarFormat(format);
  const still = heap.allocateBytes(frameBytes(planar));
  const chroma = still.byteOffset + pixels;
  if (plate) {
    const anchor = heap.allocate(4 * pixels);
    convertPicture(plate, planar.layout, heap, still);
    heap.kernels.widenBytes(anchor, still.byteOffset, pixels);
    return { anchor, chroma };
  }
  const pictures = frames.map(({ address }) => address);
  const isRgb = format.layout === 'rgb';
  const median = await temporalMedian(workspace, pictures, frameBytes(format), signal, isRgb ? undefined : clip);
  heap.scope(() => {
    const rounded = heap.temporary(frameBytes(format));
    heap.kernels.roundLevels(rounded, median, frameBytes(format));
    convertFrame(format, rounded, planar.layout, still.byteOffset, heap);
  });
  const anchor = isRgb ? await temporalMedian(workspace, clip.lumas, pixels, signal, clip) : median;
  return { anchor, chroma };
}

function maskRule({ workspace, settings }: SolveJob, clip: Clip): MaskRule {
  const allowed = workspace.heap.allocateBytes(clip.width * clip.height);
  if (settings.roi) allowed.set(settings.roi);
  else allowed.fill(255);
  return { clip, threshold: settings.threshold, minArea: settings.minArea ?? 0, allowed: allowed.byteOffset };
}

/** The user's plate, or else the mean of the backgrounds. */
function drawPlate({ workspace, settings }: SolveJob, scene: Scene): Picture {
  const { heap } = workspace;
  const { background, format, frames } = scene;
  if (settings.plate) return settings.plate;
  return heap.scope(() => {
    const [planar, target] = [heap.temporary(frameBytes(format)), heap.temporary(frameBytes(format))];
    drawMean(heap, { ...format, background }, frames, planar);
    colourise(heap, scene, planar, format.layout, target);
    return { ...format, data: heap.u8(target, frameBytes(format)).slice() };
  });
}

/** The median as floats, the still scene, and the scratch of the plate. */
const STILL_BYTES_PER_PIXEL = 36;
/** Tiles and other small scratch. */
const THREAD_BYTES = 2 << 20;

async function fitScene(job: SolveJob, fitter: ClipFitter, stored: StoredClip): Promise<Scene> {
  const { format } = job;
  const { clip } = stored;
  const { anchor, chroma } = await stillScene(job, stored);
  const background = await fitter.fit(job, clip, anchor);
  if (fitter.savesModel && format.layout !== 'gray') {
    const { width, height } = chromaSize(planarFormat(format));
    const data = job.workspace.heap.u8(chroma, chromaBytes(format));
    await job.saveArray?.('chroma', { shape: [2, height, width], data });
  }
  return { background, frames: clip.frames, format, chroma };
}

/** One stage, which holds every frame back until it has seen the last. */
export function startWholeClip(job: SolveJob, fitter: ClipFitter): Separator {
  const { workspace, wanted, settings, format } = job;
  const { heap, threads } = workspace;
  const pixels = format.width * format.height;
  if (settings.plate && !fitter.anchored) {
    job.warn('--plate gives this method only its colour, not its gray levels; mcur, mcur-paper and median use both');
  }
  const workBytes = (size: ClipSize): number =>
    fitter.workBytes(size, settings, threads) +
    finishingBytes(pixels, size.frames, threads) +
    STILL_BYTES_PER_PIXEL * pixels +
    THREAD_BYTES * threads;
  const stored = new StoredClip(job, workBytes);
  let scene: Scene;

  async function* push(frames: Frame[]): AsyncIterable<SeparatedFrame[]> {
    stored.add(frames);
    yield [];
  }

  async function* flush(): AsyncIterable<SeparatedFrame[]> {
    scene = await job.timed('fit', () => fitScene(job, fitter, stored));
    const request = {
      layout: wanted.background === 'source' ? format.layout : wanted.background || undefined,
      rule: wanted.mask ? maskRule(job, stored.clip) : undefined,
    };
    let index = 0;
    for await (const results of sceneFrames(workspace, scene, request, (work) => job.timed('mask', work))) {
      job.signal?.throwIfAborted();
      const place = index++;
      const { stamp, address } = stored.frames[place];
      yield [
        {
          stamp,
          shot: { index: 0, view: 0 },
          input: { ...format, data: heap.u8(address, frameBytes(format)) },
          drawLowRank: wanted.lowRank ? (into) => drawLowRank(heap, scene, place, into) : undefined,
          ...results,
        },
      ];
    }
  }

  return {
    stages: { delay: Infinity, push, flush },
    attachmentBytes: lumaBytes(format),
    batchSize: 1,
    readAhead: 0,
    async finish() {
      const plate = drawPlate(job, scene);
      await job.savePlate?.(0, plate);
      return { plate, modelFormat: 1, ampleMemory: 0 };
    },
  };
}
