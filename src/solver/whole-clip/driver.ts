import { convertFrame, convertPicture } from '../../frames/convert.js';
import { chromaSize, frameBytes, type Picture } from '../../frames/picture.js';
import type { Address } from '../../kernels/heap.js';
import type { SolveJob, SolverSettings } from '../method.js';
import { type Background, drawMean } from './background.js';
import { type Clip, type ClipSize, readClip, type StoredClip } from './clip.js';
import {
  chromaBytes,
  colourise,
  finishingBytes,
  type MaskRule,
  planarFormat,
  type Scene,
  sceneFrames,
} from './frames.js';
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
async function stillScene(
  job: SolveJob,
  { clip, pictures }: StoredClip,
): Promise<{ anchor: Address; chroma: Address }> {
  const { workspace, signal } = job;
  const { heap } = workspace;
  const { format } = job.source;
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
  const median = await temporalMedian(workspace, pictures, frameBytes(format), signal);
  heap.scope(() => {
    const rounded = heap.temporary(frameBytes(format));
    heap.kernels.roundLevels(rounded, median, frameBytes(format));
    convertFrame(format, rounded, planar.layout, still.byteOffset, heap);
  });
  const anchor = format.layout === 'rgb' ? await temporalMedian(workspace, clip.lumas, pixels, signal) : median;
  return { anchor, chroma };
}

function maskRule({ workspace, settings }: SolveJob, { lumas, width, height }: Clip): MaskRule {
  const allowed = workspace.heap.allocateBytes(width * height);
  if (settings.roi) allowed.set(settings.roi);
  else allowed.fill(255);
  return { lumas, threshold: settings.threshold, minArea: settings.minArea ?? 0, allowed: allowed.byteOffset };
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

export async function solveWholeClip(job: SolveJob, fitter: ClipFitter): Promise<Picture> {
  const { workspace, wanted, settings } = job;
  const { heap, threads } = workspace;
  const { format } = job.source;
  const pixels = format.width * format.height;
  if (settings.plate && !fitter.anchored) {
    job.warn('--plate gives this method only its colour, not its gray levels; mcur, mcur-paper and median use both');
  }
  const workBytes = (size: ClipSize): number =>
    fitter.workBytes(size, settings, threads) +
    finishingBytes(pixels, size.frames, threads) +
    STILL_BYTES_PER_PIXEL * pixels +
    THREAD_BYTES * threads;
  workspace.startWorkers();
  const stored = await job.timed('decode', () => readClip(job, workBytes));
  const { clip, pictures, stamps } = stored;

  const scene = await job.timed('fit', async (): Promise<Scene> => {
    const { anchor, chroma } = await stillScene(job, stored);
    return { background: await fitter.fit(job, clip, anchor), frames: clip.frames, format, chroma };
  });
  if (fitter.savesModel && format.layout !== 'gray') {
    const { width, height } = chromaSize(planarFormat(format));
    await job.saveArray?.('chroma', { shape: [2, height, width], data: heap.u8(scene.chroma, chromaBytes(format)) });
  }

  const request = {
    layout: wanted.background === 'source' ? format.layout : wanted.background || undefined,
    rule: wanted.mask ? maskRule(job, clip) : undefined,
  };
  let index = 0;
  for await (const results of sceneFrames(workspace, scene, request, (work) => job.timed('mask', work))) {
    job.signal?.throwIfAborted();
    const input = { ...format, data: heap.u8(pictures[index], frameBytes(format)) };
    await job.onFrame({ stamp: stamps[index++], input, ...results });
  }
  return drawPlate(job, scene);
}
