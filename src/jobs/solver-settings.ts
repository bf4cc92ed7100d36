import type { MediaContext, VideoInput } from '../media/input.js';
import type { TransformName } from '../solver/band.js';
import type { SolverSettings } from '../solver/method.js';
import type { Plan } from './plan.js';

async function searchedPixels(
  { roi, exclude }: Plan['settings'],
  source: VideoInput,
  context: MediaContext,
): Promise<Uint8Array | undefined> {
  if (!roi && !exclude) return undefined;
  const regions = await import('./guides/roi.js');
  const inside = roi ? await regions.readRoi([roi].flat(), source, context) : undefined;
  return exclude ? regions.exclude([exclude].flat(), inside, source, context) : inside;
}

/** The user's settings in the solver's units. What the method has no use for gets a value that does nothing. */
export async function solverSettings(
  { settings, matrix }: Plan,
  source: VideoInput,
  context: MediaContext,
): Promise<SolverSettings> {
  const { transform = 'dct', shape = 'inv', slices = 'all', rank = 1, iterations = 1, seed = 0 } = settings;
  const { threshold, minArea, plate, absorb = 'never', step } = settings;
  const absorbFrames =
    absorb === 'never' ? Infinity : 'frame' in absorb ? absorb.frame / step : absorb.seconds * source.fps;
  return {
    transform: matrix ?? (transform as TransformName),
    shape,
    slices: slices === 'all' ? Infinity : slices,
    rank,
    iterations,
    seed,
    threshold,
    minArea,
    roi: await searchedPixels(settings, source, context),
    plate: plate ? await (await import('./guides/plate.js')).readPlate(plate, source, context) : undefined,
    camera: settings.camera,
    live: settings.live,
    absorbFrames: Math.max(1, Math.round(absorbFrames)),
  };
}
