import type { MediaContext, VideoInput } from '../../media/input.js';
import { sizeText } from '../values.js';
import { checkFit, resize } from './fit.js';
import { readPainted } from './painted.js';
import { fillPolygon, parsePolygon } from './polygon.js';

async function readRegion(region: string, clip: VideoInput, context: MediaContext): Promise<Uint8Array> {
  const corners = parsePolygon(region);
  if (corners) return fillPolygon(corners, clip.sourceSize, clip.format);
  const painted = await readPainted(region, context);
  checkFit('--roi', region, painted, clip);
  return resize(painted, clip.format, context.workspace.heap).data.map((level) => (level < 128 ? 0 : 255));
}

/** One byte for each pixel of the frames: 255 within any of the regions, and 0 elsewhere. */
export async function readRoi(regions: string[], clip: VideoInput, context: MediaContext): Promise<Uint8Array> {
  let roi = new Uint8Array(clip.format.width * clip.format.height);
  for (const region of regions) {
    const inside = await readRegion(region, clip, context);
    if (!inside.includes(255)) {
      const [fault, remedy] = parsePolygon(region)
        ? [`covers no pixel of the ${sizeText(clip.sourceSize)} frames`, 'count in pixels from the top left']
        : ['is all black', 'paint the region white'];
      context.warn(
        `--roi ${region} ${fault}, so ${regions.length > 1 ? 'it adds nothing' : 'nothing is foreground'}; ${remedy}`,
      );
    }
    roi = roi.map((level, at) => level | inside[at]);
  }
  if (!roi.includes(0)) {
    context.warn(
      `--roi ${regions.join(' and ')} excludes nothing; what is to be left out must be black, clear or outside`,
    );
  }
  return roi;
}
