// Finds the blobs in which one frame differs from its background.
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Scene } from '../background/scene.js';
import { type LitSample, unevenness } from '../illumination/light-map.js';
import { halfSize, halveTimes, inLayout, planesAt, planesBytes, temporaryPlanes } from '../image/planes.js';
import { clamp } from '../../../clamp.js';
import { type Blobs, findBlobs } from './blobs.js';
import { drawExpected } from './expected.js';
import { drawInFocus, findFocus, type Lead } from './focus.js';
import { marginsInFrame, withSteepLight } from './margins.js';
import { findShadows, judgeShade } from './shade.js';
import { findShapes } from './shapes.js';
import { measureContrasts } from './thresholds.js';
import * as tuning from './tuning.js';

const DARK_SHARE = Math.round(256 * tuning.DEEPEST_SHADE);
const DEEP_SHARE = Math.round(256 * tuning.DEEPEST_SHADOW);

export interface MaskSettings {
  threshold: number;
  minArea?: number;
  roi?: Address;
}

/** Without a `lead`, every pixel is compared. */
export function detect(heap: Heap, scene: Scene, sample: LitSample, settings: MaskSettings, lead?: Lead): Blobs {
  const { kernels } = heap;
  const { grid } = scene;
  const { width, height } = grid.format;
  const halvings = grid.workingHalvings;
  const exposure = Math.min(1, scene.scales.exposure * Math.exp(sample.brightness));
  const level = (value: number): number => clamp(Math.round(settings.threshold * value), 1, 255);
  const share = (value: number): number => Math.min(256, Math.round(256 * settings.threshold * value));
  const floor = level(tuning.LEVEL_FLOOR * exposure);
  const edgeFloor = level(tuning.EDGE_FLOOR * exposure);
  const levelShare = share(tuning.LEVEL_SHARE);
  const castShade = Math.round(tuning.SHADE_OF_CASTER * tuning.FULL_CONTRAST * exposure);

  const frame = inLayout(heap, grid.format, sample.frame, grid.full.channels === 1 ? 'gray' : 'yuv420');
  const { luma, chroma: expectedChroma } = drawExpected(heap, scene, sample);
  const seen = planesAt({ width, height, channels: 1 }, frame);
  const small = halveTimes(heap, seen, halvings);
  const focus = lead && findFocus(heap, grid, sample, small, luma, lead);
  const expected = {
    working: luma,
    full: halvings === 0 ? luma : drawInFocus(heap, scene, sample, seen, focus).address,
  };
  const margins = withSteepLight(heap, scene, sample.motion?.margins ?? scene.margins, sample.logGains);
  const { full, working, colour } = marginsInFrame(heap, grid, margins, sample.pose, expected);
  const { pooled, peaks, usualPeak, pooledFloor, usualMargin, excess, scales, strength } = measureContrasts(
    heap,
    { frame, expected: expected.full, margins: full, focus },
    { halvings, fullContrast: tuning.FULL_CONTRAST * exposure, sensitivity: settings.threshold },
  );
  const noise = level(Math.max(tuning.FRAME_NOISE * sample.noise, excess));

  const colourVotes = planesAt(halfSize(working), heap.zeros(planesBytes(halfSize(working))));
  if (colour) {
    const chroma = planesAt(halfSize({ width, height, channels: 2 }), frame + width * height);
    kernels.chromaVotes(
      halveTimes(heap, chroma, halvings).address,
      expectedChroma,
      colour.address,
      planesBytes(colour),
      level(tuning.COLOUR_FLOOR * exposure + sample.noise),
      share(tuning.COLOUR_SHARE),
      colourVotes.address,
    );
  }
  const votes = temporaryPlanes(heap, working);
  const shade = temporaryPlanes(heap, working);
  const deepShade = temporaryPlanes(heap, working);
  // prettier-ignore
  kernels.pixelVotes(
    small.address, expected.working, working.address, colourVotes.address, scales, working.width, working.height,
    noise, floor, edgeFloor, levelShare, share(tuning.SHADE_SHARE), DARK_SHARE, DEEP_SHARE, castShade,
    votes.address, shade.address, deepShade.address,
  );
  const shading = { votes, frame: small.address, background: expected.working, noise: sample.noise };
  judgeShade(heap, shade, shading);
  const shadows = findShadows(heap, deepShade, shading);
  const { core, near } = findShapes(heap, votes, strength);

  const mask = temporaryPlanes(heap, full);
  // prettier-ignore
  kernels.outlineMask(
    frame, expected.full, full.address, pooled, peaks, scales, width, height,
    noise, floor, levelShare, DARK_SHARE, castShade, pooledFloor, usualMargin,
    core.address, near.address, shadows.address, core.width, halvings, mask.address,
  );
  if (settings.roi !== undefined) kernels.keepLeast(mask.address, settings.roi, width * height);
  const { blobs, runs } = findBlobs(heap, mask, settings.minArea ?? tuning.LEAST_AREA, {
    frame,
    expected: expected.full,
    margins: full.address,
    colour: { votes: colourVotes, halvings: halvings + 1 },
    isLightEven: unevenness(heap, grid, sample.logGains, {}) < tuning.UNEVEN_LIGHT,
    noiseReach: pooledFloor / 2,
  });
  return { blobs, runs, noise: { usualPeak, pooledFloor } };
}
