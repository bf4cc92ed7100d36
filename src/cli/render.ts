import type { Command } from 'commander';
import { UsageError } from '../errors.js';
import { VIDEO_EXTENSIONS } from '../jobs/runs/emit.js';
import { stopSignal } from './exit.js';
import { addToolFlags } from './flags.js';
import { oneLine, print, warn } from './messages.js';
import { showProgress } from './progress.js';

interface Flags {
  out: string;
  threads?: string;
  ffmpeg?: string;
  quiet?: boolean;
}

const HELP_AFTER = `
Examples:
  mcur render mcur-out/hall/model.npz -o background.mkv
  mcur render mcur-out/hall -o - | ffplay -`;

export function addRenderCommand(program: Command): void {
  const command = program
    .command('render')
    .summary('draw the background video of a saved model')
    .description('Write the background video of a model.npz, without the input.')
    .argument('<model>', 'a model.npz, or the run folder that holds it')
    .optionsGroup('Output:')
    .requiredOption(
      '-o, --out <file>',
      `ends with .${VIDEO_EXTENSIONS.join(', .')}; NAME.png writes the folder NAME, and - writes Y4M to standard output`,
    )
    .option('-q, --quiet', 'show no progress');
  addToolFlags(command).addHelpText('after', HELP_AFTER).action(renderModel);
}

async function renderModel(model: string, { out, quiet, ...tools }: Flags): Promise<void> {
  if (out === '-' && process.stdout.isTTY) {
    throw new UsageError('--out - would write video to the terminal; pipe it, or name a file');
  }
  const { render } = await import('../jobs/render/render.js');
  const display = showProgress(model, quiet, 'drew');
  const options = { ...tools, signal: stopSignal, onWarning: warn, onProgress: display.update };
  const { path, frames, width, height } = await render(model, out, options).finally(display.stop);
  if (path) print(`${oneLine(path)}: ${frames} ${frames === 1 ? 'frame' : 'frames'} of ${width}x${height}`);
}
