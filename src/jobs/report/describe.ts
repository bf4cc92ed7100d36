// What the report says of a run, apart from its pictures.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { MotionEvent } from '../../analysis/results.js';
import type { FileStatus, Regions, ReportFile, ReportScan, Span } from '../../outputs/report-data.js';
import { numbersIn } from '../guides/polygon.js';
import type { FailedRun } from '../runs/failure.js';
import { findOutput, type Run } from '../runs/find.js';
import type { RunRecord } from '../runs/record.js';
import { splitNamed } from '../tracking-options.js';
import type { ReportRow } from './options.js';
import { scanArguments } from './scan-arguments.js';

const SUMMARY_ROWS = 100;

export const digestOf = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);

/** Those of release 0.1 have no peak, so their middle stands for it. */
export function eventsOf({ events }: RunRecord): MotionEvent[] | undefined {
  return events?.map((event) => ({ ...event, peak: event.peak ?? Math.floor((event.first + event.last) / 2) }));
}

/** The frames whose masks are not to be trusted, and all of a recording that shows no scene. */
function doubtsOf({ unreliable = [], shots = [] }: RunRecord): RunRecord['unreliable'] {
  return shots.every(({ kind }) => kind === 'blank') ? shots : unreliable;
}

function statusOf(record: RunRecord): FileStatus {
  if (record.status === 'damaged' || record.status === 'incomplete') return record.status;
  return doubtsOf(record).length > 0 ? 'unreliable' : 'done';
}

function regionsOf({ settings, sources }: RunRecord): Regions {
  const { roi = [], exclude = [], zone = [], line = [], arenas, pixelSize } = settings;
  // The file that the page saves may lie anywhere, so it names an image by its whole path.
  const wholePath = (image: string): string =>
    Object.values(sources).find((source) => source?.path.endsWith(image.replace(/^(\.\.?[/\\])+/, '')))?.path ?? image;
  const region = (text: string): number[] | string => numbersIn(text) ?? wholePath(text);
  return {
    roi: [roi].flat().map(region),
    exclude: [exclude].flat().map(region),
    zones: Object.fromEntries(zone.map(splitNamed).map(([name, text]) => [name, region(text)])),
    lines: Object.fromEntries(line.map(splitNamed).map(([name, text]) => [name, numbersIn(text)!])),
    arenas: sources.arenas?.path ?? arenas,
    pixelSize: pixelSize && `${pixelSize.size}${pixelSize.unit}`,
  };
}

function summaryOf(run: Run): ReportScan['summary'] {
  const path = findOutput(run, ['summary']);
  const lines = path ? readFileSync(path, 'utf8').split(/\r?\n/).filter(Boolean) : [];
  const cellsOf = (line: string): string[] =>
    [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(
      ([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain,
    );
  return lines.length > 0
    ? { rows: lines.slice(0, SUMMARY_ROWS + 1).map(cellsOf), count: lines.length - 1 }
    : undefined;
}

function scanOf(run: Run, pixelAspect: number): ReportScan {
  const { record, folder } = run;
  const { fps, frameNumbers, settings, sourceSize, firstFileNumber = 0, events = [] } = record;
  const timeOf = (number: number): number => (number - firstFileNumber) / (fps * settings.step);
  // The rate is only a mean, so the events' own times may lie a little beyond.
  const begins = Math.min(timeOf(frameNumbers[0][0]), events[0]?.start ?? Infinity);
  const [first, count, step] = frameNumbers.at(-1)!;
  const ends = settings.quick ? timeOf(first + (count - 1) * step) + 1 / fps : begins + record.frames / fps;
  return {
    span: [begins, Math.max(ends, events.at(-1)?.end ?? 0)],
    unreliable: doubtsOf(record).map(({ first, last }): Span => [timeOf(first), timeOf(last) + 1 / fps]),
    ...sourceSize,
    aspect: (pixelAspect * sourceSize.width) / sourceSize.height,
    summary: summaryOf(run),
    regions: regionsOf(record),
    folder,
    scanArguments: scanArguments(record),
  };
}

export function describeRun(run: Run, pixelAspect: number): ReportFile {
  const { record } = run;
  const { input, events, warnings, failures = [] } = record;
  const scores = events?.flatMap(({ score }) => score ?? []) ?? [];
  const isBlank = doubtsOf(record) === record.shots && record.shots.length > 0;
  return {
    id: digestOf([input, record.finished, events?.map(({ first, last }) => [first, last])]),
    input,
    status: statusOf(record),
    notes: [
      ...failures,
      ...warnings,
      ...(isBlank ? ['no frame shows a scene; the camera may have been dark or covered'] : []),
    ],
    score: scores.length > 0 ? scores.reduce((best, score) => Math.max(best, score)) : undefined,
    events: events?.map(({ event, first, last, start, end, tracks, score, clock }) => ({
      event,
      first,
      last,
      start,
      end,
      tracks,
      score,
      clock,
    })),
    media: {},
    scan: scanOf(run, pixelAspect),
  };
}

export function describeFailure({ input, error }: FailedRun): ReportFile {
  return { id: digestOf([input, error]), input, status: 'failed', notes: [error], media: {} };
}

/** Files with events, by their best; then those that may hide some; then the empty ones. */
export function byPromise(a: ReportFile, b: ReportFile): number {
  const keyOf = ({ events = [], score = 0, status }: ReportFile): number[] => [
    Math.sign(events.length),
    score,
    events.reduce((sum, { start, end }) => sum + end - start, 0),
    Number(status !== 'done'),
  ];
  const other = keyOf(b);
  return (
    keyOf(a)
      .map((value, at) => other[at] - value)
      .find(Boolean) ?? 0
  );
}

export function rowOf({ input, status, scan, events, score, notes }: ReportFile): ReportRow {
  return {
    input,
    status,
    seconds: scan && scan.span[1] - scan.span[0],
    events: events?.length,
    score: events?.length === 0 ? 0 : score,
    first_event: events?.[0]?.start,
    warnings: notes.join(' | '),
  };
}
