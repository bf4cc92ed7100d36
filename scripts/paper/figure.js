import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { drawText } from '../../dist/outputs/figures/typeface.js';
import { printTable } from '../bench/table.js';

/** The paper shows highway 345 and pedestrians 175, which lie before the labelled frames. */
export const FIGURE_FRAMES = { highway: 845, office: 1100, pedestrians: 475 };

const METHODS = ['mcur-paper', 'rcur', 'bm', 'sssvd', 'median'];
const COMMAND = fileURLToPath(new URL('../../bin/mcur.js', import.meta.url));
const TITLE_HEIGHT = 48;

function compare({ name, input, gtMasks }, step, out) {
  // CDnet numbers its files from 1, and --start counts from 0.
  const frames = ['--frames', FIGURE_FRAMES[name], '--step', step, '--start', (FIGURE_FRAMES[name] - 1) % step];
  const flags = ['--methods', METHODS.join(), '--gt-masks', gtMasks, '--out', out, '--json', '-q', ...frames];
  const output = execFileSync(process.execPath, [COMMAND, 'compare', input, ...flags], {
    stdio: ['ignore', 'pipe', 2],
  });
  return String(output)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

async function titled(title, path) {
  const text = drawText(title, 12, TITLE_HEIGHT - 6, { size: 32, bold: true });
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="400" height="${TITLE_HEIGHT + 8}">${text}</svg>`;
  const overlay = { input: Buffer.from(svg), left: 0, top: 0 };
  return sharp(path).extend({ top: TITLE_HEIGHT, background: 'white' }).composite([overlay]).toBuffer();
}

/** The paper's figure, as one row of `mcur compare` for each clip, and the F-measure of each method's masks. */
export async function drawFigure(clips, { step, out }) {
  const [rows, strips] = [[], []];
  for (const clip of clips) {
    const folder = join(out, clip.name);
    rows.push([clip.name, ...compare(clip, step, folder).map(({ f }) => f.toFixed(3))]);
    strips.push(await titled(clip.name, join(folder, 'compare.png')));
  }
  const path = join(out, 'figure.png');
  await sharp(strips, { join: { across: 1, background: 'white' } }).toFile(path);
  printTable(`F-measure of the masks in ${path}`, ['Clip', ...METHODS.map((name) => `\`${name}\``)], rows);
}
