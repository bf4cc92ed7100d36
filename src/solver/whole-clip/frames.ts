import { convertFrame } from '../../frames/convert.js';
import { type FrameFormat, frameBytes, type Layout, type Picture } from '../../frames/picture.js';
import type { Address, Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { SeparatedFrame } from '../method.js';
import { dropSmallObjects } from '../regions.js';
import { type Background, drawTiles, GROUP_FRAMES } from './background.js';
import type { Clip } from './clip.js';
import { missingOf } from './completion.js';
import { RESIDUAL_UNITS, robustSpread } from './spread.js';

/** The published rule: foreground differs from the background by over 7.5σ, and σ is at least half a level. */
const MASK_SPREADS = 7.5;
const LEAST_SPREAD = 0.5;
/** Frames are finished in batches of about this many pixels. */
const BATCH_PIXELS = 1 << 22;

/** A fitted background with its colour, which is the same in every frame. */
export interface Scene {
  background: Background;
  frames: number;
  format: FrameFormat;
  /** The Cb and Cr planes of `planarFormat(format)`. */
  chroma: Address;
}

export interface MaskRule {
  clip: Clip;
  threshold: number;
  minArea: number;
  /** One byte a pixel: 255 where there may be foreground. */
  allowed: Address;
}

export interface FrameRequest {
  /** Undefined if no background is wanted. */
  layout?: Layout;
  rule?: MaskRule;
}

interface FinishArgs extends FrameRequest {
  scene: Scene;
  first: number;
  slots: { picture: Address; mask: Address }[];
}

export function planarFormat(format: FrameFormat): FrameFormat {
  return { width: format.width, height: format.height, layout: format.layout === 'rgb' ? 'yuv444' : format.layout };
}

export function chromaBytes(format: FrameFormat): number {
  return frameBytes(planarFormat(format)) - format.width * format.height;
}

/** Adds the scene's colour after the gray levels at `planar`, and writes the picture to `target` in `layout`. */
export function colourise(heap: Heap, scene: Scene, planar: Address, layout: Layout, target: Address): void {
  const { format, chroma } = scene;
  heap.kernels.copyBytes(planar + format.width * format.height, chroma, chromaBytes(format));
  heap.scope(() => convertFrame(planarFormat(format), planar, layout, target, heap));
}

/** Gives the share of each frame that is foreground. */
const finishTask = defineTask(import.meta.url, function finishGroup(heap, args: FinishArgs, index) {
  const { scene, layout, rule } = args;
  const { width, height } = scene.format;
  const pixels = width * height;
  const first = args.first + index * GROUP_FRAMES;
  const members = args.slots.slice(index * GROUP_FRAMES, (index + 1) * GROUP_FRAMES).map((slot) => ({
    ...slot,
    planar: layout ? heap.temporary(pixels + chromaBytes(scene.format)) : 0,
    residuals: rule ? heap.temporary(2 * pixels) : 0,
  }));
  const drawing = { background: scene.background, width, height };
  drawTiles(heap, drawing, first, members.length, (member, levels, offset, length) => {
    const { planar, residuals } = members[member];
    if (layout) heap.kernels.roundLevels(planar + offset, levels, length);
    if (rule)
      heap.kernels.levelResiduals(residuals + 2 * offset, rule.clip.lumas[first + member] + offset, levels, length);
  });
  return members.map(({ picture, mask, planar, residuals }, member) => {
    if (layout) colourise(heap, scene, planar, layout, picture);
    if (!rule) return 0;
    const spread = robustSpread(heap, residuals, pixels, missingOf(heap, rule.clip, first + member));
    const limit = rule.threshold * MASK_SPREADS * Math.max(LEAST_SPREAD, spread);
    const units = Math.floor(Math.min(limit, 256) * RESIDUAL_UNITS);
    const set = heap.kernels.thresholdResiduals(mask, residuals, rule.allowed, units, pixels);
    return (rule.minArea > 1 ? dropSmallObjects(heap, { address: mask, width, height }, rule.minArea) : set) / pixels;
  });
});

function batchFrames(pixels: number, frames: number): number {
  return Math.min(frames, GROUP_FRAMES * Math.min(16, 1 + Math.ceil(BATCH_PIXELS / pixels / GROUP_FRAMES)));
}

/** What `sceneFrames` allocates at most: four bytes a pixel of results, and five of scratch on each busy thread. */
export function finishingBytes(pixels: number, frames: number, threads: number): number {
  const batch = batchFrames(pixels, frames);
  return pixels * (4 * batch + 5 * Math.min(batch, threads * GROUP_FRAMES));
}

/** Each frame's results in turn, valid until the next is asked for. `timed` wraps the work on each batch. */
export async function* sceneFrames(
  workspace: Workspace,
  scene: Scene,
  { layout, rule }: FrameRequest,
  timed = <Result>(work: () => Promise<Result>): Promise<Result> => work(),
): AsyncGenerator<Pick<SeparatedFrame, 'background' | 'mask' | 'foreground'>> {
  const { heap } = workspace;
  const pixels = scene.format.width * scene.format.height;
  const format = layout && { ...scene.format, layout };
  const allSlots = Array.from({ length: batchFrames(pixels, scene.frames) }, () => ({
    picture: format ? heap.allocate(frameBytes(format)) : 0,
    mask: rule ? heap.allocate(pixels) : 0,
  }));
  for (let first = 0; first < scene.frames; first += allSlots.length) {
    const slots = allSlots.slice(0, scene.frames - first);
    const args = { scene, layout, rule, first, slots };
    const groups = layout || rule ? Math.ceil(slots.length / GROUP_FRAMES) : 0;
    const shares = (await timed(() => workspace.map(finishTask, args, groups))).flat();
    for (const [index, { picture, mask }] of slots.entries()) {
      const background: Picture | undefined = format && { ...format, data: heap.u8(picture, frameBytes(format)) };
      yield { background, mask: rule && heap.u8(mask, pixels), foreground: shares[index] ?? 0 };
    }
  }
}
