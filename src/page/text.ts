import { timecode } from '../outputs/figures/timecode.js';
import type { ReportEvent } from '../outputs/report-data.js';

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** Without the hours, if there are none. */
export const playTime = (seconds: number): string => timecode(Math.floor(seconds), 0).replace(/^00:/, '');

export function length(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 3600 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** As the camera wrote it. The reader's own zone has nothing to do with the recording. */
export const clockText = (clock: string): string => clock.slice(0, 19).replace('T', ' ');

export const whenOf = ({ clock, start }: ReportEvent): string => (clock ? clockText(clock).slice(11) : playTime(start));

export const scoreText = (score: number | undefined): string => score?.toFixed(2) ?? '';

/** The length of the folders that all the paths begin with. */
export function sharedStart(paths: string[]): number {
  let shared = /^.*[/\\]/s.exec(paths[0] ?? '')?.[0] ?? '';
  while (!paths.every((path) => path.startsWith(shared))) shared = shared.replace(/[^/\\]*[/\\]$/, '');
  return shared.length;
}
