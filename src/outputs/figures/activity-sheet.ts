import { clamp } from '../../clamp.js';
import { convertPicture } from '../../frames/convert.js';
import type { Picture } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';
import type { Heap } from '../../kernels/heap.js';
import { drawCaption, INNER_WIDTH, LEFT } from './caption.js';
import { cssColour, HEAT_COLOURS, heatColour, trackColour } from './colours.js';
import { drawAxes, drawOutlines, type Outline } from './outlines.js';
import { type Bar, drawBars, drawPlot } from './plot.js';
import type { Series } from './series.js';
import { type Box, Sheet } from './sheet.js';
import { snapshot } from './snapshot.js';
import { timecode } from './timecode.js';
import type { Traces } from './traces.js';
import { drawText, FAINT_INK } from './typeface.js';

export interface Activity {
  title: string;
  warnings: string[];
  plate: Picture;
  sourceSize: Size;
  pixelAspect: number;
  outlines: Outline[];
  traces: Traces;
  fps: number;
  /** The number of objects, by time. */
  counts: Series;
  /** The events, in seconds. */
  bars: Bar[];
  events: number;
  tracks: number;
  views: number;
  /** The time at which the last frame ends. */
  end: number;
}

const GAP = 16;
const PANEL = (INNER_WIDTH - GAP) / 2;
/** With more paths than this, their numbers would hide them. */
const NUMBERED_PATHS = 40;
const PLOT_HEIGHT = 80;
const HEADING = { size: 15, bold: true };
const NOTE = { size: 12, colour: FAINT_INK };

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function duration(seconds: number): string {
  const [unit, length] = seconds >= 7200 ? ['h', 3600] : seconds >= 120 ? ['min', 60] : ['s', 1];
  return `${Number((seconds / length).toPrecision(2))} ${unit}`;
}

/** The plate in soft grays, on which colours stand out. */
function muted(plate: Picture, heap: Heap): Picture {
  const gray = snapshot(convertPicture(plate, 'gray', heap));
  return convertPicture({ ...gray, data: gray.data.map((level) => 30 + 0.7 * level) }, 'rgb', heap);
}

/** Colours follow the square root of the heat, so that a path taken once shows beside a place of rest. */
function withHeat(ground: Picture, { plate, traces: { heat, grid, cell } }: Activity, most: number): Picture {
  const { width, height } = ground;
  const data = ground.data.slice();
  const at = (column: number, row: number): number =>
    heat[clamp(row, 0, grid.height - 1) * grid.width + clamp(column, 0, grid.width - 1)];
  for (let pixel = 0; pixel < width * height; pixel++) {
    const x = (((pixel % width) + 0.5) * plate.width) / width / cell - 0.5;
    const y = ((Math.floor(pixel / width) + 0.5) * plate.height) / height / cell - 0.5;
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const along = (line: number): number => at(column, line) + (x - column) * (at(column + 1, line) - at(column, line));
    const frames = along(row) + (y - row) * (along(row + 1) - along(row));
    if (frames === 0) continue;
    const level = Math.sqrt(frames / most);
    const opacity = Math.min(1, frames) * Math.min(0.85, 0.3 + 1.5 * level);
    for (const [channel, value] of heatColour(level).entries()) {
      data[3 * pixel + channel] += opacity * (value - data[3 * pixel + channel]);
    }
  }
  return { ...ground, data };
}

function drawPaths({ plate, traces: { paths } }: Activity, box: Box): string {
  const [across, down] = [box.width / plate.width, box.height / plate.height];
  // The more ink there is, the thinner it is laid on.
  const isDense = paths.reduce((sum, { points }) => sum + points.length, 0) > 5000;
  const lines = paths.map(({ track, points }) => {
    const places = [points[0], ...points].map(({ x, y }) => `${(x * across).toFixed(1)},${(y * down).toFixed(1)}`);
    return `<polyline points="${places.join(' ')}" stroke="${cssColour(trackColour(track))}"/>`;
  });
  const tags = (paths.length > NUMBERED_PATHS ? [] : paths).map(({ track, points: [start] }) => {
    const x = clamp(start.x * across, 10, box.width - 10);
    const y = clamp(start.y * down, 10, box.height - 10);
    const number = drawText(String(track), x, y + 4, { size: 11, bold: true, align: 'middle', colour: 'black' });
    return `<circle cx="${x}" cy="${y}" r="9" fill="${cssColour(trackColour(track))}" stroke="white"/>${number}`;
  });
  const pen = `fill="none" stroke-width="${isDense ? 1 : 2}" stroke-opacity="${isDense ? 0.75 : 0.9}"`;
  return `<svg x="${box.left}" y="${box.top}" width="${box.width}" height="${box.height}">
    <g ${pen} stroke-linejoin="round" stroke-linecap="round">${lines.join('')}</g>${tags.join('')}</svg>`;
}

/** A colour bar that ends at `right`, with the times at its middle and its end. */
function drawScale(right: number, top: number, seconds: number): string {
  const [left, width] = [right - 180, 180];
  const stops = HEAT_COLOURS.map(
    (colour, index) => `<stop offset="${index / (HEAT_COLOURS.length - 1)}" stop-color="${cssColour(colour)}"/>`,
  );
  return [
    `<linearGradient id="heat">${stops.join('')}</linearGradient>`,
    `<rect x="${left}" y="${top + 4}" width="${width}" height="7" fill="url(#heat)"/>`,
    drawText('0', left, top, NOTE),
    drawText(duration(seconds / 4), left + width / 2, top, { ...NOTE, align: 'middle' }),
    drawText(duration(seconds), right, top, { ...NOTE, align: 'end' }),
  ].join('');
}

/** Gives the bottom of the two panels. */
function drawPanels(sheet: Sheet, activity: Activity, start: number, heap: Heap): number {
  const { plate, traces, fps, pixelAspect, views, sourceSize, outlines } = activity;
  const scale = PANEL / Math.max(plate.width * pixelAspect, plate.height);
  const [width, height] = [plate.width * pixelAspect, plate.height].map((side) => Math.ceil(side * scale));
  const [paths, heat] = [0, 1].map((column) => {
    return { left: LEFT + column * (PANEL + GAP) + ((PANEL - width) >> 1), top: start + 32, width, height };
  });
  const most = traces.heat.reduce((a, b) => Math.max(a, b));
  const ground = muted(plate, heap);
  const scope = views > 1 ? `, in the longest of ${views} views` : '';
  sheet.draw(drawText(`Paths${scope}`, LEFT, start + 22, HEADING));
  sheet.draw(drawText('Time occupied', LEFT + PANEL + GAP, start + 22, HEADING));
  if (most > 0) sheet.draw(drawScale(LEFT + INNER_WIDTH, start + 15, most / fps));
  sheet.place(ground, paths);
  sheet.place(withHeat(ground, activity, most), heat);
  sheet.drawOver(drawPaths(activity, paths));
  for (const panel of [paths, heat]) {
    sheet.drawOver(drawOutlines(outlines, sourceSize, panel, panel === heat));
    sheet.draw(drawAxes(sourceSize, panel, panel === paths));
  }
  return paths.top + height + 14;
}

export async function writeActivitySheet(path: string, activity: Activity, heap: Heap): Promise<void> {
  const { title, warnings, counts, bars, events, tracks, end } = activity;
  const sheet = new Sheet(heap);
  const span = { from: counts.bins[0].frame, to: end };
  const subtitle = [timecode(span.to - span.from, 1), counted(events, 'event'), counted(tracks, 'track')].join(' · ');
  const top = drawPanels(sheet, activity, drawCaption(sheet, { title, subtitle, warnings }), heap) + 40;
  const strip = { left: LEFT, top, width: INNER_WIDTH, height: 22 };
  sheet.draw(drawText('Events', LEFT, top - 10, HEADING) + drawBars(bars, span, strip));
  const plot = { title: 'Objects', series: counts, colour: '#0b62c4', minimumSpan: 3, fromZero: true, span };
  sheet.draw(drawPlot({ ...plot, isByTime: true }, { ...strip, top: top + 58, height: PLOT_HEIGHT }, []));
  await sheet.writePng(path, LEFT + INNER_WIDTH + 40, top + 58 + PLOT_HEIGHT + 32);
}
