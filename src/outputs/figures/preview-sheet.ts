import type { Picture } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';
import type { Heap } from '../../kernels/heap.js';
import type { ShotList } from '../shots.js';
import { type Caption, drawCaption, INNER_WIDTH, LEFT } from './caption.js';
import { cssColour, trackColour } from './colours.js';
import { type Bar, drawBars, drawPlot, type Plot } from './plot.js';
import type { Series } from './series.js';
import { fitWithin, Sheet } from './sheet.js';
import { onCheckerboard } from './snapshot.js';
import { drawText, FAINT_INK } from './typeface.js';

export interface PreviewFrame {
  stamp: FrameStamp;
  input: Picture;
  background: Picture;
  mask: Picture;
}

type Figures = Record<'foreground' | 'brightness' | 'age', Series>;

const GAP = 8;
const TILE = (INNER_WIDTH - 3 * GAP) / 4;
const PLOT_HEIGHT = 110;
const PLOT_GAP = 56;
const SHOTS_HEIGHT = 22;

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

/** A strip with a colour for each view, unless all is one sound shot. Gives the top of what follows. */
function drawShots(sheet: Sheet, { shots, unreliable }: ShotList, top: number): number {
  if (shots.length === 1 && shots[0].kind === 'scene' && unreliable.length === 0) return top;
  const span = { from: shots[0].first, to: shots.at(-1)!.last + 1 };
  const bars = shots.map(({ first, last, view }, index): Bar => {
    const bar = { from: first, to: shots[index + 1]?.first ?? span.to };
    if (view === undefined) return { ...bar, colour: '#afb8c1', label: `blank: ${first}–${last}` };
    return { ...bar, colour: cssColour(trackColour(view + 1)), label: `view ${view}: ${first}–${last}` };
  });
  const doubts = unreliable.map(({ first, last }) => ({ from: first, to: last + 1, colour: '#b42318' }));
  const strip = { left: LEFT, top, width: INNER_WIDTH, height: SHOTS_HEIGHT };
  const notes = [
    shots.some(({ kind }) => kind === 'blank') && 'gray is blank',
    doubts.length > 0 && 'red is unreliable',
  ];
  const title = [`${shots.length} shot${shots.length === 1 ? '' : 's'}`, ...notes].filter(Boolean).join(' · ');
  sheet.draw(drawText(title, LEFT, top - 10, { size: 14, bold: true }) + drawBars(bars, span, strip));
  if (doubts.length > 0) sheet.draw(drawBars(doubts, span, { ...strip, top: top + SHOTS_HEIGHT + 2, height: 6 }));
  return top + SHOTS_HEIGHT + 42;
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
  caption: Caption,
  frames: PreviewFrame[],
  figures: Figures,
  shots: ShotList,
  heap: Heap,
): Promise<void> {
  const sheet = new Sheet(heap);
  const top = drawShots(sheet, shots, drawFrames(sheet, frames, drawCaption(sheet, caption), heap) + 36);
  const plots = plotsOf(figures);
  const width = (INNER_WIDTH + PLOT_GAP) / plots.length - PLOT_GAP;
  const marks = frames.map(({ stamp }) => stamp.number);
  for (const [index, plot] of plots.entries()) {
    sheet.draw(drawPlot(plot, { left: LEFT + index * (width + PLOT_GAP), top, width, height: PLOT_HEIGHT }, marks));
  }
  await sheet.writePng(path, LEFT + INNER_WIDTH + 24, top + PLOT_HEIGHT + 32);
}
