import type { Picture } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';
import type { Heap } from '../../kernels/heap.js';
import { drawPlot, type Plot } from './plot.js';
import type { Series } from './series.js';
import { fitWithin, Sheet } from './sheet.js';
import { onCheckerboard } from './snapshot.js';
import { drawText, FAINT_INK } from './typeface.js';

export interface PreviewCaption {
  title: string;
  subtitle: string;
  warnings?: string[];
}

export interface PreviewFrame {
  stamp: FrameStamp;
  input: Picture;
  background: Picture;
  mask: Picture;
}

type Figures = Record<'foreground' | 'brightness' | 'age', Series>;

const TILE = 320;
const GAP = 8;
const LEFT = 48;
const INNER_WIDTH = 4 * TILE + 3 * GAP;
const PLOT_HEIGHT = 110;
const PLOT_GAP = 56;
const SHOWN_WARNINGS = 3;

/** Draws from the top of the page, and gives the height used. */
function drawCaption(sheet: Sheet, { title, subtitle, warnings = [] }: PreviewCaption): number {
  sheet.draw(drawText(title, LEFT, 34, { size: 20, bold: true, maxWidth: INNER_WIDTH / 2 }));
  const subtitleStyle = { size: 15, colour: FAINT_INK, align: 'end', maxWidth: INNER_WIDTH / 2 - GAP } as const;
  sheet.draw(drawText(subtitle, LEFT + INNER_WIDTH, 34, subtitleStyle));
  const lines = warnings.slice(0, SHOWN_WARNINGS).map((warning) => `Warning: ${warning}`);
  if (warnings.length > SHOWN_WARNINGS) lines.push(`and ${warnings.length - SHOWN_WARNINGS} more in run.json`);
  for (const [index, line] of lines.entries()) {
    sheet.draw(drawText(line, LEFT, 58 + 20 * index, { size: 14, colour: '#b42318', maxWidth: INNER_WIDTH }));
  }
  return 46 + 20 * lines.length;
}

/** One column a frame. Gives the bottom of the last row. */
function drawFrames(sheet: Sheet, frames: PreviewFrame[], start: number, heap: Heap): number {
  const size = fitWithin(frames[0].input, TILE);
  const rowHeight = Math.max(size.height, 90) + GAP;
  const rowTop = (row: number): number => start + 28 + row * rowHeight;
  for (const [row, name] of ['Input', 'Background', 'Foreground'].entries()) {
    sheet.drawUpright(name, LEFT - 14, rowTop(row) + size.height / 2, { size: 15, bold: true });
  }
  for (const [column, { stamp, input, background, mask }] of frames.entries()) {
    const left = LEFT + column * (TILE + GAP) + ((TILE - size.width) >> 1);
    const label = `frame ${stamp.number} · ${stamp.time.toFixed(1)} s`;
    sheet.draw(drawText(label, left + size.width / 2, start + 19, { size: 14, colour: FAINT_INK, align: 'middle' }));
    for (const [row, picture] of [input, background, onCheckerboard(input, mask, heap)].entries()) {
      sheet.place(picture, { left, top: rowTop(row), ...size });
    }
  }
  return rowTop(3);
}

function plotsOf({ foreground, brightness, age }: Figures): Plot[] {
  const plots = [
    { title: 'Foreground, % of pixels', series: foreground, colour: '#c2410c', minimumSpan: 1, fromZero: true },
    { title: 'Background brightness', series: brightness, colour: '#0b62c4', minimumSpan: 10, fromZero: false },
  ];
  if (age.bins.length === 0) return plots;
  const title = `Background error (AGE), mean ${age.mean.toFixed(2)}`;
  return [...plots, { title, series: age, colour: '#6f42c1', minimumSpan: 3, fromZero: true }];
}

export async function writePreviewSheet(
  path: string,
  caption: PreviewCaption,
  frames: PreviewFrame[],
  figures: Figures,
  heap: Heap,
): Promise<void> {
  const sheet = new Sheet(heap);
  const top = drawFrames(sheet, frames, drawCaption(sheet, caption), heap) + 36;
  const plots = plotsOf(figures);
  const width = (INNER_WIDTH + PLOT_GAP) / plots.length - PLOT_GAP;
  const marks = frames.map(({ stamp }) => stamp.number);
  for (const [index, plot] of plots.entries()) {
    sheet.draw(drawPlot(plot, { left: LEFT + index * (width + PLOT_GAP), top, width, height: PLOT_HEIGHT }, marks));
  }
  await sheet.writePng(path, LEFT + INNER_WIDTH + 24, top + PLOT_HEIGHT + 32);
}
