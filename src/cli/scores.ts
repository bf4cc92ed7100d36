// What `eval`, `compare` and `benchmark` share: the flags for truth, and the look of scores.
import type { Command } from 'commander';
import { DEFAULT_LUMA } from '../jobs/evaluate/options.js';
import { oneLine } from './messages.js';

export function addScoringFlags(command: Command): Command {
  return command
    .option('--stretch', "stretch each estimated background to 0..255 first, which matches the paper's table")
    .option('--luma <range>', `full, or studio as in SBI's own scripts (default: ${DEFAULT_LUMA})`);
}

export function addTruthFlags(command: Command): Command {
  command
    .optionsGroup('Truth:')
    .option('--gt <path>', 'the true background: one image, or a video or folder with one a frame')
    .option('--gt-masks <dir>', 'CDnet labels; temporalROI.txt is read from beside the folder');
  return addScoringFlags(command);
}

/** Lines of aligned columns. */
export function alignColumns(rows: string[][], alignsRight: (column: number) => boolean): string {
  const cells = rows.map((row) => row.map(oneLine));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    cell[alignsRight(column) ? 'padStart' : 'padEnd'](widths[column]);
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
