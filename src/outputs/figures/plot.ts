import type { Bin, Series } from './series.js';
import type { Box } from './sheet.js';
import { timecode } from './timecode.js';
import { drawText, FAINT_INK } from './typeface.js';

/** A stretch of the horizontal axis. */
export interface Span {
  from: number;
  to: number;
}

export interface Bar extends Span {
  colour?: string;
  /** Shown if there is room. */
  label?: string;
}

export interface Plot {
  title: string;
  series: Series;
  colour: string;
  /** The axis covers at least this much, so that a steady figure looks steady. */
  minimumSpan: number;
  fromZero: boolean;
  /** The series goes by seconds, and not by frames. */
  isByTime?: boolean;
  span?: Span;
}

const TICK_STYLE = { size: 12, colour: FAINT_INK };

/** 1, 2 or 5 times a power of ten, such that about `count` steps cover `span`. */
function tickStep(span: number, count: number): number {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * ([1, 2, 5].find((factor) => factor * power * count >= span) ?? 10);
}

/** The same for seconds, which come in sixties. */
function timeStep(span: number, count: number): number {
  if (span / count <= 1) return tickStep(span, count);
  const steps = [1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((factor) => unit * factor));
  return steps.find((step) => step * count >= span) ?? 3600 * Math.ceil(tickStep(span / 3600, count));
}

function multiplesWithin(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

function valueTicks({ series: { bins }, minimumSpan, fromZero }: Plot): number[] {
  const least = Math.min(...bins.map((bin) => bin.low));
  const most = Math.max(...bins.map((bin) => bin.high));
  const low = fromZero ? 0 : Math.max(0, Math.min(least, (least + most - minimumSpan) / 2));
  const high = Math.max(most, low + minimumSpan);
  const step = tickStep(high - low, 3);
  return multiplesWithin(step, Math.floor(low / step) * step, Math.ceil(high / step) * step);
}

/** SVG for one figure against frame numbers, with dashed lines at `marks`. Labels lie just outside `box`. */
export function drawPlot(plot: Plot, box: Box, marks: number[]): string {
  const { bins } = plot.series;
  const { from: first, to: last } = plot.span ?? { from: bins[0].frame, to: Math.max(bins.at(-1)!.frame, ...marks) };
  const ticks = valueTicks(plot);
  const [right, bottom] = [box.left + box.width, box.top + box.height];
  const x = (frame: number): number => box.left + box.width * (last > first ? (frame - first) / (last - first) : 0.5);
  const y = (value: number): number => bottom - (box.height * (value - ticks[0])) / (ticks.at(-1)! - ticks[0]);
  const points = (value: (bin: Bin) => number): string[] =>
    bins.map((bin) => `${x(bin.frame).toFixed(1)},${y(value(bin)).toFixed(1)}`);
  const range = [...points((bin) => bin.high), ...points((bin) => bin.low).reverse()];
  const means = points((bin) => bin.sum / bin.count);
  const step = plot.isByTime ? timeStep(last - first, 10) : tickStep(Math.max(last - first, 6), 6);
  const frameTicks = multiplesWithin(step, first, last);
  const label = (at: number): string =>
    plot.isByTime ? timecode(at, Math.max(0, Math.ceil(-Math.log10(step)))) : String(at);
  return [
    drawText(plot.title, box.left, box.top - 10, { size: 14, bold: true, colour: plot.colour }),
    ...ticks.map((value) => `<path d="M${box.left} ${Math.round(y(value)) + 0.5}H${right}" stroke="#dde2e8"/>`),
    ...ticks.map((value) => drawText(String(value), box.left - 8, y(value) + 4, { ...TICK_STYLE, align: 'end' })),
    ...frameTicks.map((frame) => drawText(label(frame), x(frame), bottom + 16, { ...TICK_STYLE, align: 'middle' })),
    ...marks.map((frame) => `<path d="M${x(frame)} ${box.top}V${bottom}" stroke="#8c959f" stroke-dasharray="3 3"/>`),
    `<polygon points="${range.join(' ')}" fill="${plot.colour}" opacity="0.25"/>`,
    // The first point is doubled so that a clip of one frame still shows a dot.
    `<polyline points="${means[0]} ${means.join(' ')}" fill="none" stroke="${plot.colour}"`,
    ` stroke-width="2" stroke-linejoin="round" stroke-linecap="round"/>`,
  ].join('');
}

/** SVG for a strip that stands for `span`, with a bar for each stretch, however short. */
export function drawBars(bars: Bar[], span: Span, { left, top, width, height }: Box): string {
  const x = (at: number): number => left + (width * (at - span.from)) / (span.to - span.from);
  const rectangle = (from: number, length: number, colour: string): string =>
    `<rect x="${from.toFixed(1)}" y="${top}" width="${length.toFixed(1)}" height="${height}" fill="${colour}"/>`;
  const drawn = bars.map(({ from, to, colour = '#ffa657', label = '' }) => {
    const length = Math.max(1.5, x(to) - x(from) - 1);
    const text = length > 7 * label.length + 2 ? label : '';
    const style = { size: 12, bold: true, align: 'middle' } as const;
    return rectangle(x(from), length, colour) + drawText(text, x(from) + length / 2, top + height / 2 + 4, style);
  });
  return rectangle(left, width, '#f0f2f5') + drawn.join('');
}
