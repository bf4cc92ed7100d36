// Repeats the paper's timings and its figure. docs/paper.md gives the method and the results.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Option, program } from 'commander';
import { drawFigure, FIGURE_FRAMES } from './paper/figure.js';
import { timesTable } from './paper/times.js';

const SBI_NAMES = ['IBMtest2', 'HighwayII', 'CAVIAR1'];

function find(folder, ...names) {
  const path = names.map((name) => join(folder, name)).find(existsSync);
  return path ?? program.error(`error: ${join(folder, names[0])} is missing; docs/benchmarks.md describes the data`);
}

function sbiClips(data) {
  return SBI_NAMES.map((name) => {
    const folder = join(data, 'sbi', name);
    return { name, input: find(folder, 'input', 'input.mkv'), gt: find(folder, 'GT.png') };
  });
}

function cdnetClips(data) {
  return Object.keys(FIGURE_FRAMES).map((name) => {
    const folder = join(data, 'cdnet', name);
    return { name, input: find(folder, 'input'), gtMasks: find(folder, 'groundtruth') };
  });
}

const SECTIONS = {
  times: { findClips: sbiClips, run: timesTable },
  figure: { findClips: cdnetClips, run: drawFigure },
};
const everySection = Object.keys(SECTIONS);

function positive(text) {
  return /^[1-9]\d*$/.test(text) ? Number(text) : program.error(`error: --step: expected 1 or more, but got ${text}`);
}

await program
  .argument('<data>', 'the folder that holds sbi/ and cdnet/')
  .addOption(new Option('--only <sections...>', 'the sections to run').choices(everySection).default(everySection))
  .option('--step <count>', 'fit every Nth frame for the figure', positive, 5)
  .option('-o, --out <dir>', 'where the figure goes', 'mcur-out/paper')
  .action(async (data, { only, ...options }) => {
    // A missing clip should stop the run now, not after minutes of work.
    const clips = only.map((name) => SECTIONS[name].findClips(data));
    mkdirSync(options.out, { recursive: true });
    for (const [index, name] of only.entries()) await SECTIONS[name].run(clips[index], options);
  })
  .parseAsync();
