import type { Layout, Zone } from '../../analysis/measures/layout.js';
import type { MediaContext } from '../../media/input.js';
import type { Outline } from '../../outputs/figures/outlines.js';
import type { Settings } from '../runs/record.js';
import { lineOf, splitNamed } from '../tracking-options.js';
import { sizeText } from '../values.js';
import type { ClipSize } from './fit.js';
import { lookUp, traceOutlines } from './outlines.js';
import { parsePolygon } from './polygon.js';
import { emptinessOf, readRegion } from './roi.js';

async function readZone(text: string, clip: ClipSize, context: MediaContext): Promise<Zone> {
  const [name, region] = splitNamed(text);
  // A polygon is drawn at the source's size, so that --scale does not move its border.
  const size = parsePolygon(region) ? clip.sourceSize : clip.format;
  const mask = await readRegion('--zone', region, { ...clip, format: size }, context);
  let [area, perimeter] = [0, 0];
  for (let at = 0; at < mask.length; at++) {
    if (!mask[at]) continue;
    area++;
    perimeter +=
      Number(!mask[at - 1]) + Number(!mask[at + 1]) + Number(!mask[at - size.width]) + Number(!mask[at + size.width]);
  }
  if (area === 0) context.warn(`--zone ${text} ${emptinessOf(region, clip, 'nothing can enter it')}`);
  const levelAt = lookUp(mask, size, clip.sourceSize);
  // A zone along the picture's edge goes on beyond it.
  const [right, bottom] = [clip.sourceSize.width - 0.5, clip.sourceSize.height - 0.5];
  return {
    name,
    contains: (x, y) => levelAt(Math.max(0, Math.min(right, x)), Math.max(0, Math.min(bottom, y))) > 0,
    depth: ((area / (perimeter || 1)) * clip.sourceSize.width) / size.width,
  };
}

/** The zones, lines and units of the settings, and how to draw them. */
export async function readLayout(
  settings: Settings,
  clip: ClipSize,
  context: MediaContext,
): Promise<Layout & { outlines(): Outline[] }> {
  const { sourceSize, format } = clip;
  const zones: Zone[] = [];
  for (const text of settings.zone ?? []) zones.push(await readZone(text, clip, context));
  const lines = (settings.line ?? []).map(lineOf);
  for (const { name, from, to } of lines) {
    const isBeyond = (axis: 'x' | 'y', side: number): boolean =>
      Math.max(from[axis], to[axis]) <= 0 || Math.min(from[axis], to[axis]) >= side;
    if (isBeyond('x', sourceSize.width) || isBeyond('y', sourceSize.height))
      context.warn(`--line ${name} lies outside the ${sizeText(sourceSize)} frames, so nothing can cross it`);
  }
  return {
    zones,
    lines,
    scale: { x: sourceSize.width / format.width, y: sourceSize.height / format.height },
    pixelSize: settings.pixelSize ?? { size: 1, unit: 'px' },
    bin: settings.bin,
    hasAnimals: Boolean(settings.maxObjects ?? settings.arenas),
    outlines: () => [
      ...zones.flatMap(({ name, contains }) =>
        traceOutlines(
          'zone',
          sourceSize,
          (x, y) => Number(contains(x, y)),
          () => name,
        ),
      ),
      ...lines.map(({ name, from, to }): Outline => ({ kind: 'line', name, segments: [from.x, from.y, to.x, to.y] })),
    ],
  };
}
