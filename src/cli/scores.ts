// What `eval` and `compare` share: the flags for truth, and the look of scores.
import type { Command } from 'commander';
import { DEFAULT_LUMA } from '../jobs/evaluate/options.js';
import { oneLine } from './messages.js';

/** By their names in JSON and CSV. */
export const FIGURES: Record<string, { label: string; decimals: number; meaning: string } | undefined> = {
  seconds: { label: 'seconds', decimals: 2, meaning: '' },
  age: { label: 'AGE', decimals: 3, meaning: 'mean absolute error, in gray levels' },
  peps: { label: 'pEPs', decimals: 4, meaning: 'share of pixels off by more than 20' },
  pceps: { label: 'pCEPs', decimals: 4, meaning: 'share that are so with their four neighbours' },
  psnr: { label: 'PSNR', decimals: 2, meaning: 'dB' },
  msssim: { label: 'MS-SSIM', decimals: 4, meaning: '1 is best' },
  recall: { label: 'recall', decimals: 4, meaning: 'share of the true foreground that is found' },
  precision: { label: 'precision', decimals: 4, meaning: 'share of the mask that is true foreground' },
  f: { label: 'F', decimals: 4, meaning: '1 is best' },
  pwc: { label: 'PWC', decimals: 3, meaning: 'percentage of pixels that are wrong' },
};

export function addTruthFlags(command: Command): Command {
  return command
    .optionsGroup('Truth:')
    .option('--gt <path>', 'the true background: one image, or a video or folder with one a frame')
    .option('--gt-masks <dir>', 'CDnet labels; temporalROI.txt is read from beside the folder')
    .option('--stretch', "stretch each estimated background to 0..255 first, which matches the paper's table")
    .option('--luma <range>', `full, or studio as in SBI's own scripts (default: ${DEFAULT_LUMA})`);
}

/** Lines of aligned columns. */
export function alignColumns(rows: string[][], alignsRight: (column: number) => boolean): string {
  const cells = rows.map((row) => row.map(oneLine));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    cell[alignsRight(column) ? 'padStart' : 'padEnd'](widths[column]);
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
