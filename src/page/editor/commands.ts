import type { ReportScan } from '../../outputs/report-data.js';
import { type Drawing, type Kind, pixelSizeOf } from './shapes.js';

export const REGIONS_FILE = 'regions.json';

/** For a POSIX shell. PowerShell reads it too, unless it holds a quote. */
const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/** The commands that put the saved file to use, each with what it does. */
export function commandsFor(
  drawing: Drawing,
  { folder, scanArguments }: ReportScan,
): [purpose: string, command: string][] {
  const has = (...kinds: Kind[]): boolean => drawing.shapes.some(({ kind }) => kinds.includes(kind));
  const outputs = [(has('zone') || pixelSizeOf(drawing)) && 'summary', has('line') && 'crossings'].filter(Boolean);
  const regions = ['--regions', REGIONS_FILE];
  const scan = [
    'mcur',
    'events',
    ...scanArguments,
    ...regions,
    ...(outputs.length > 0 ? ['--emit', outputs.join()] : []),
    '-o',
    folder,
    '--report',
  ];
  const commands: [string, string[]][] = [['Scan again with these', scan]];
  if (outputs.length > 0)
    commands.push([
      'Or only measure zones, lines and scale, without the video',
      ['mcur', 'measure', folder, ...regions],
    ]);
  return commands.map(([purpose, words]) => [purpose, words.map(quoted).join(' ')]);
}
