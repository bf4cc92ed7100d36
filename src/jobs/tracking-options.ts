// Checks the options of regions, tracks, events and measures.
import type { Line } from '../analysis/measures/layout.js';
import { MOST_BLOBS } from '../analysis/tuning.js';
import { UsageError } from '../errors.js';
import { MAX_SIDE } from '../media/faults.js';
import { numbersIn, parsePolygon } from './guides/polygon.js';
import { DEFAULT_TIMES, type MeasureFlags, type SolveOptions, type Unchecked } from './options.js';
import type { Settings } from './runs/record.js';
import * as values from './values.js';

const UNITS = ['nm', 'um', 'mm', 'cm', 'm', 'km', 'in', 'ft'];

/** The settings that can be changed without another look at the video. */
export const MEASURE_SETTINGS = ['minEvent', 'eventGap', 'details', 'zone', 'line', 'pixelSize', 'bin'] as const;
export type MeasureSettings = Pick<Settings, (typeof MEASURE_SETTINGS)[number]>;

const isCoordinates = (item: unknown): item is number[] => Array.isArray(item) && typeof item[0] === 'number';
export const listOf = (value: unknown): unknown[] => (Array.isArray(value) && !isCoordinates(value) ? value : [value]);

/** As text. Wrong coordinates are refused before any work. */
export function checkRegion(flag: string, value: unknown): string {
  if (typeof value === 'object' && !isCoordinates(value)) values.refuse(flag, 'a list of numbers, or an image', value);
  const region = values.path(flag, isCoordinates(value) ? value.join() : value);
  parsePolygon(region, flag);
  return region;
}

function checkRegions(flag: string, value: unknown): Settings['roi'] {
  const regions = listOf(value).map((region) => checkRegion(flag, region));
  return regions.length > 1 ? regions : regions[0];
}

export function splitNamed(text: string): [name: string, value: string] {
  const at = text.indexOf('=');
  return [text.slice(0, at).trim(), text.slice(at + 1)];
}

export function checkLine(flag: string, value: unknown): string {
  const text = isCoordinates(value) ? value.join() : String(value);
  const [x1, y1, x2, y2, ...more] = numbersIn(text) ?? [];
  const isLine = y2 !== undefined && more.length === 0 && (x1 !== x2 || y1 !== y2);
  return isLine ? text : values.refuse(flag, 'two different points X1,Y1,X2,Y2', value);
}

export function lineOf(text: string): Line {
  const [name, ends] = splitNamed(text);
  const [x1, y1, x2, y2] = numbersIn(ends)!;
  return { name, from: { x: x1, y: y1 }, to: { x: x2, y: y2 } };
}

export function checkName(flag: string, name: string): string {
  const isName = /^[^=\p{Cc}]+$/u.test(name) && name.trim() !== '';
  return isName ? name.trim() : values.refuse(flag, 'a name on one line, without =', name);
}

/** `NAME=VALUE`, a list of those, or an object of values by name. */
function checkNamed(flag: string, value: unknown, form: string, check: typeof checkLine): string[] | undefined {
  const pairs = listOf(value).flatMap((item): [string, unknown][] => {
    if (typeof item === 'object' && item && !Array.isArray(item)) return Object.entries(item);
    return typeof item === 'string' && item.includes('=') ? [splitNamed(item)] : values.refuse(flag, form, item);
  });
  const names = pairs.map(([name]) => checkName(flag, name));
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice !== undefined) throw new UsageError(`${flag}: the name ${twice} is given twice; give each its own`);
  return pairs.length > 0
    ? pairs.map(([, item], at) => `${names[at]}=${check(`${flag} ${names[at]}`, item)}`)
    : undefined;
}

export function checkPixelSize(flag: string, value: unknown): Settings['pixelSize'] {
  const [, number, spelled] = /^\s*([\d.]+(?:e[+-]?\d+)?)\s*(\p{L}+)\s*$/iu.exec(String(value)) ?? [];
  const [size, unit] = [Number(number), spelled?.replace(/^[µμ]/, 'u').toLowerCase()];
  if (size > 0 && size < Infinity && UNITS.includes(unit)) return { size, unit };
  return values.refuse(flag, `a length in ${UNITS.join(', ')}, such as 0.4mm`, value);
}

export function gridOf(text: string): { columns: number; rows: number } | undefined {
  const [, columns, rows] = /^\s*(\d+)\s*[x×]\s*(\d+)\s*$/i.exec(text) ?? [];
  return columns ? { columns: Number(columns), rows: Number(rows) } : undefined;
}

export function checkArenas(flag: string, value: unknown): string {
  const expected = `COLUMNSxROWS of 1 to ${MOST_BLOBS} arenas, an image, or auto`;
  if (typeof value !== 'string' || /^[\d\s,*x×-]*$/i.test(value) !== Boolean(gridOf(value)))
    values.refuse(flag, expected, value);
  const grid = gridOf(value);
  if (!grid) return value.toLowerCase() === 'auto' ? 'auto' : values.path(flag, value);
  const count = grid.columns * grid.rows;
  return count >= 1 && count <= MOST_BLOBS ? `${grid.columns}x${grid.rows}` : values.refuse(flag, expected, value);
}

function checkBin(flag: string, value: unknown): values.Position {
  const bin = values.position(flag, value);
  return Object.values(bin)[0] > 0 ? bin : values.refuse(flag, 'a time above 0', value);
}

function checkTime(flag: string, value: unknown, { seconds }: { seconds: number }): values.Position | undefined {
  const given = values.optional(flag, value, values.position);
  return given && 'seconds' in given && given.seconds === seconds ? undefined : given;
}

export function checkMeasures(options: Unchecked<MeasureFlags>): MeasureSettings {
  return {
    minEvent: checkTime('--min-event', options.minEvent, DEFAULT_TIMES.minEvent),
    eventGap: checkTime('--event-gap', options.eventGap, DEFAULT_TIMES.eventGap),
    details: values.onOrOff('--details', options.details) || undefined,
    zone: values.optional('--zone', options.zone, (flag, value) => checkNamed(flag, value, 'NAME=REGION', checkRegion)),
    line: values.optional('--line', options.line, (flag, value) =>
      checkNamed(flag, value, 'NAME=X1,Y1,X2,Y2', checkLine),
    ),
    pixelSize: values.optional('--pixel-size', options.pixelSize, checkPixelSize),
    bin: values.optional('--bin', options.bin, checkBin),
  };
}

export type TrackingSettings = Pick<Settings, 'roi' | 'exclude' | 'arenas' | 'maxArea' | 'maxObjects' | 'pad'>;

export function checkTracking(options: Unchecked<SolveOptions>): TrackingSettings {
  const count = (most: number) => (flag: string, value: unknown) => values.wholeNumber(flag, value, 1, most);
  const maxArea = values.optional('--max-area', options.maxArea, count(MAX_SIDE ** 2));
  if (maxArea !== undefined && maxArea < Number(options.minArea))
    values.refuse('--max-area', 'at least --min-area', options.maxArea);
  return {
    roi: values.optional('--roi', options.roi, checkRegions),
    exclude: values.optional('--exclude', options.exclude, checkRegions),
    arenas: values.optional('--arenas', options.arenas, checkArenas),
    maxArea,
    maxObjects: values.optional('--max-objects', options.maxObjects, count(MOST_BLOBS)),
    pad: checkTime('--pad', options.pad, DEFAULT_TIMES.pad),
  };
}

export function requireLines(files: string[], { line }: MeasureSettings): void {
  if (files.includes('crossings.csv') && !line)
    throw new UsageError('--emit crossings needs a line; add --line NAME=X1,Y1,X2,Y2');
}
