// Finds the blobs in which one frame differs from its background.
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Scene } from '../background/scene.js';
import { type LitSample, unevenness } from '../illumination/light-map.js';
import { halfSize, halveTimes, inLayout, planesAt, planesBytes, temporaryPlanes } from '../image/planes.js';
import { clamp } from '../statistics.js';
import { type Blobs, findBlobs } from './blobs.js';
import { drawExpected } from './expected.js';
import { marginsInFrame, withSteepLight } from './margins.js';
import { findShadows, judgeShade } from './shade.js';
import { findShapes } from './shapes.js';
import { measureContrasts } from './thresholds.js';
import * as tuning from './tuning.js';

export interface MaskSettings {
  threshold: number;
  minArea?: number;
  roi?: Address;
}

export function detect(heap: Heap, scene: Scene, sample: LitSample, settings: MaskSettings): Blobs {
  const { kernels } = heap;
  const { grid } = scene;
  const { width, height } = grid.format;
  const halvings = grid.workingHalvings;
  const exposure = Math.min(1, scene.scales.exposure * Math.exp(sample.brightness));
  const level = (value: number): number => clamp(Math.round(settings.threshold * value), 1, 255);
  const share = (value: number): number => Math.min(16383, Math.round(256 * settings.threshold * value));
  const floor = level(tuning.LEVEL_FLOOR * exposure);
  const darkShare = Math.round(256 * tuning.DEEPEST_SHADE);
  const castShade = Math.round(tuning.SHADE_OF_CASTER * tuning.FULL_CONTRAST * exposure);

  const frame = inLayout(heap, grid.format, sample.frame, grid.full.channels === 1 ? 'gray' : 'yuv420');
  const expected = drawExpected(heap, grid, scene, sample, halvings);
  const margins = withSteepLight(heap, scene, sample.motion?.margins ?? scene.margins, sample.logGains);
  const { full, working, colour } = marginsInFrame(heap, grid, margins, sample.pose, expected);
  const { pooled, pooledFloor, usualMargin, excess, scales, strength } = measureContrasts(
    heap,
    { frame, expected: expected.full, margins: full },
    { halvings, fullContrast: tuning.FULL_CONTRAST * exposure, sensitivity: settings.threshold },
  );
  const noise = level(Math.max(tuning.FRAME_NOISE * sample.noise, excess));

  let colourVotes = 0;
  if (colour) {
    const chroma = halveTimes(
      heap,
      planesAt(halfSize({ width, height, channels: 2 }), frame + width * height),
      halvings,
    );
    colourVotes = heap.temporary(planesBytes(colour));
    const colourFloor = level(tuning.COLOUR_FLOOR * exposure + sample.noise);
    const known = expected.working + planesBytes(working);
    kernels.chromaVotes(
      chroma.address,
      known,
      colour.address,
      planesBytes(colour),
      colourFloor,
      share(tuning.COLOUR_SHARE),
      colourVotes,
    );
  }
  const small = halveTimes(heap, planesAt(full, frame), halvings).address;
  const [votes, shade, deepShade] = [0, 1, 2].map(() => temporaryPlanes(heap, working));
  kernels.pixelVotes(
    ...([small, expected.working, working.address, colourVotes, scales, working.width, working.height] as const),
    ...([
      noise,
      floor,
      level(tuning.EDGE_FLOOR * exposure),
      share(tuning.LEVEL_SHARE),
      share(tuning.SHADE_SHARE),
      darkShare,
      Math.round(256 * tuning.DEEPEST_SHADOW),
      castShade,
    ] as const),
    ...([votes.address, shade.address, deepShade.address] as const),
  );
  judgeShade(heap, shade, votes.address, small, expected.working, sample.noise);
  const shadows = findShadows(heap, deepShade, votes, small, expected.working, sample.noise);
  const { core, near } = findShapes(heap, votes, strength);

  const mask = temporaryPlanes(heap, full);
  kernels.outlineMask(
    ...([frame, expected.full, full.address, pooled, scales, width, height] as const),
    ...([noise, floor, share(tuning.LEVEL_SHARE), darkShare, castShade, pooledFloor, usualMargin] as const),
    ...([core.address, near.address, shadows.address, core.width, halvings, mask.address] as const),
  );
  if (settings.roi !== undefined) kernels.keepWhere(mask.address, settings.roi, width * height);
  return findBlobs(heap, mask, settings.minArea ?? tuning.LEAST_AREA, {
    frame,
    expected: expected.full,
    margins: full.address,
    colour: colour && { votes: planesAt(colour, colourVotes), halvings: halvings + 1 },
    isLightEven: unevenness(heap, grid, sample.logGains, {}) < tuning.UNEVEN_LIGHT,
    noiseReach: pooledFloor / 2,
  });
}
