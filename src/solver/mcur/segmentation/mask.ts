import type { Address, Heap } from '../../../kernels/heap.js';
import { dropSmallObjects } from '../../regions.js';
import { halfSize, halveTimes, inLayout, planesAt, planesBytes } from '../image/planes.js';
import type { LitSample } from '../illumination/light-map.js';
import { clamp } from '../statistics.js';
import { drawExpected } from './expected.js';
import { inFrame } from '../draw.js';
import type { Scene } from '../background/scene.js';
import { judgeShade } from './shade.js';
import { findShapes } from './shapes.js';

// The least differences that count in a well exposed picture, in levels, before any noise.
const LEVEL_FLOOR = 8;
const COLOUR_FLOOR = 7;
const EDGE_FLOOR = 7;
/** How much the noise of the frame at hand adds to the level's threshold. */
const LEVEL_NOISE = 1.5;
// Thresholds also rise by these shares of the background's level and colour, and further where it may be in shade.
const LEVEL_SHARE = 0.06;
const COLOUR_SHARE = 0.2;
const SHADE_SHARE = 0.3;
/** What takes away more of the light than this is held to be an object. */
const DEEPEST_SHADE = 0.5;
/** A pixel this many times over its threshold needs no neighbours, so thin and small things survive. */
const STANDS_ALONE = 2;
/** For the strip that a shaken camera sees beyond the plate. */
const UNSEEN_MARGIN = 60;
/** The smallest object is the picture's mean side over this, in pixels: 8 at 320 × 240, 41 at 1080p. */
const SIDE_PER_SMALLEST_AREA = 35;

export interface MaskSettings {
  threshold: number;
  minArea?: number;
  roi?: Address;
}

/** Writes the mask to `out`, and gives the number of pixels set. */
export function findMask(heap: Heap, scene: Scene, input: LitSample, settings: MaskSettings, out: Address): number {
  const { kernels } = heap;
  const { grid, margins } = scene;
  const { width, height } = grid.format;
  const { channels } = grid.full;
  const halvings = grid.workingHalvings;
  const { pose, noise } = input;
  const exposure = Math.min(1, scene.scales.exposure * Math.exp(input.brightness));
  const level = (value: number): number => clamp(Math.round(settings.threshold * value), 1, 255);
  const share = (value: number): number => Math.min(16383, Math.round(256 * settings.threshold * value));
  const floor = level(LEVEL_FLOOR * exposure + LEVEL_NOISE * noise);
  const unseen = level(UNSEEN_MARGIN * exposure);
  const darkShare = Math.round(256 * DEEPEST_SHADE);

  const frame = inLayout(heap, grid.format, input.frame, channels === 1 ? 'gray' : 'yuv420');
  const expected = drawExpected(heap, grid, scene, input, halvings);
  const smallFrame = halveTimes(heap, planesAt({ width, height, channels: 1 }, frame), halvings).address;

  const working = inFrame(heap, grid, margins.working, pose, halvings, unseen);
  let colourVotes = 0;
  if (margins.colour) {
    const colour = inFrame(heap, grid, margins.colour, pose, halvings + 1, unseen >> 1);
    const [own, count] = [colour.address, planesBytes(colour)];
    const chroma = planesAt(halfSize({ width, height, channels: 2 }), frame + width * height);
    colourVotes = heap.temporary(count);
    kernels.chromaVotes(
      halveTimes(heap, chroma, halvings).address,
      expected.working + planesBytes(working),
      own,
      count,
      level(COLOUR_FLOOR * exposure + noise),
      share(COLOUR_SHARE),
      colourVotes,
    );
  }
  const [votes, shade] = [0, 1].map(() => planesAt(working, heap.temporary(planesBytes(working))));
  const edgeFloor = level(EDGE_FLOOR * exposure + noise);
  kernels.pixelVotes(
    smallFrame,
    expected.working,
    working.address,
    colourVotes,
    working.width,
    working.height,
    floor,
    edgeFloor,
    share(LEVEL_SHARE),
    share(SHADE_SHARE),
    darkShare,
    votes.address,
    shade.address,
  );
  judgeShade(heap, shade, votes.address, smallFrame, expected.working, noise);
  const { core, near } = findShapes(heap, votes);

  const full = halvings === 0 ? working : inFrame(heap, grid, margins.full, pose, 0, unseen);
  kernels.outlineMask(
    frame,
    expected.full,
    full.address,
    width,
    height,
    floor,
    share(LEVEL_SHARE),
    darkShare,
    Math.round(16 * STANDS_ALONE),
    core.address,
    near.address,
    core.width,
    halvings,
    out,
  );
  if (settings.roi !== undefined) kernels.keepWhere(out, settings.roi, width * height);
  const minArea = settings.minArea ?? Math.round(Math.sqrt(width * height) / SIDE_PER_SMALLEST_AREA);
  return dropSmallObjects(heap, { address: out, width, height }, minArea);
}
