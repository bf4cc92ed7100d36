// Regions, zones, lines and arenas on a panel, and the axes from which a user reads coordinates.
import { clamp } from '../../clamp.js';
import type { Size } from '../../frames/resize.js';
import type { Box } from './sheet.js';
import { drawText, FAINT_INK, textWidth } from './typeface.js';

export interface Outline {
  kind: 'region' | 'arena' | 'zone' | 'line';
  name: string;
  /** Four numbers for each segment, in the source's pixels: X1, Y1, X2 and Y2. */
  segments: number[];
}

const COLOURS = { region: '#ffffff', arena: '#7ee2ff', zone: '#ffe14d', line: '#ff8ad8' };
const LABEL = { size: 11, bold: true, maxWidth: 160 };
const TICK = { size: 11, colour: FAINT_INK };
/** Pixels of the page between ticks, at least. */
const TICK_SPACING = 44;
const ARROW = 16;

/** Points from a line's middle in the direction that counts as 1. */
function arrowOf([x1, y1, x2, y2]: number[]): string {
  const degrees = (180 * Math.atan2(y2 - y1, x2 - x1)) / Math.PI;
  return `<path transform="translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${degrees})" d="M0 0V${ARROW}m-4 -6l4 6l4 -6"/>`;
}

export function drawOutlines(outlines: Outline[], source: Size, box: Box, areNamed: boolean): string {
  const scales = [box.width / source.width, box.height / source.height];
  const [strokes, labels]: string[][] = [[], []];
  for (const { kind, name, segments } of outlines) {
    const places = segments.map((value, at) => Number((value * scales[at % 2]).toFixed(1)));
    const path = places.map((value, at) => `${['M', ' ', 'L', ' '][at % 4]}${value}`).join('');
    const shape = `<path d="${path}"/>${kind === 'line' ? arrowOf(places) : ''}`;
    strokes.push(
      `<g stroke="black" stroke-width="3" opacity="0.5">${shape}</g><g stroke="${COLOURS[kind]}" stroke-width="1.5">${shape}</g>`,
    );
    const width = textWidth(name, LABEL) + 6;
    // A region often shares its first corner with a zone, so it is named at its last.
    const corner = kind === 'region' ? [places.at(-2)! - width - 4, places.at(-1)! - 19] : places;
    const [x, y] = [clamp(corner[0] + 2, 0, box.width - width), clamp(corner[1] + 2, 0, box.height - 15)];
    const plate = `<rect x="${x}" y="${y}" width="${width}" height="15" fill="black" opacity="0.65"/>`;
    if (areNamed) labels.push(plate + drawText(name, x + 3, y + 11.5, { ...LABEL, colour: COLOURS[kind] }));
  }
  return `<svg x="${box.left}" y="${box.top}" width="${box.width}" height="${box.height}">
    <g fill="none" stroke-linecap="round">${strokes.join('')}</g>${labels.join('')}</svg>`;
}

/** Multiples of 1, 2 or 5 times a power of ten. */
function ticksOf(pixels: number, length: number): number[] {
  const least = Math.max(1, (TICK_SPACING * pixels) / length);
  const step = [1, 2, 5, 10]
    .map((factor) => factor * 10 ** Math.floor(Math.log10(least)))
    .find((size) => size >= least)!;
  return Array.from({ length: Math.floor(pixels / step) + 1 }, (_, index) => index * step);
}

/** Ticks in the source's pixels below a panel, and to its left with their numbers if there is room. */
export function drawAxes(source: Size, { left, top, width, height }: Box, hasRoom: boolean): string {
  const tick = (path: string): string => `<path d="${path}" stroke="${FAINT_INK}"/>`;
  const across = ticksOf(source.width, width).map((value) => {
    const x = left + (value * width) / source.width;
    const align = value === 0 ? 'start' : x > left + width - 12 ? 'end' : 'middle';
    return tick(`M${x} ${top + height}v5`) + drawText(String(value), x, top + height + 16, { ...TICK, align });
  });
  const down = ticksOf(source.height, height).map((value) => {
    const y = top + (value * height) / source.height;
    return (
      tick(`M${left} ${y}h-5`) + (hasRoom ? drawText(String(value), left - 8, y + 4, { ...TICK, align: 'end' }) : '')
    );
  });
  return [...across, ...down].join('');
}
