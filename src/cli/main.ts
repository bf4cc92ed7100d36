import { existsSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { UsageError } from '../errors.js';
import { VERSION } from '../version.js';
import { addBenchmarkCommand } from './benchmark.js';
import { addCompareCommand } from './compare.js';
import { addEvalCommand } from './eval.js';
import { addEventsCommand } from './events.js';
import { calmCompiler } from './compiler.js';
import { EXIT, runAndExit } from './exit.js';
import { addMeasureCommand } from './measure.js';
import { addRenderCommand } from './render.js';
import { addReportCommand } from './report.js';
import { addSeparateCommand } from './separate.js';

const program = new Command('mcur')
  .description('Split video into background and foreground by robust tensor CUR.')
  .version(VERSION)
  .configureOutput({ outputError: () => {} })
  .exitOverride();

addSeparateCommand(program);
addEventsCommand(program);
addMeasureCommand(program);
addReportCommand(program);
addEvalCommand(program);
addCompareCommand(program);
addBenchmarkCommand(program);
addRenderCommand(program);

/** A shell's `*.mp4` may bring in a file whose name starts with a dash. */
function protectFileName(argument: string): string {
  const isFlag = program.commands.some(({ options }) =>
    options.some(({ short, long }) => [short, long].includes(argument)),
  );
  return /^-.*[^-]/s.test(argument) && !isFlag && existsSync(argument) ? `./${argument}` : argument;
}

async function runCommand(given: string[]): Promise<void> {
  const flagsEnd = given.includes('--') ? given.indexOf('--') : given.length;
  const parts = given.map((argument, index) => (index < flagsEnd ? protectFileName(argument) : argument));
  try {
    await program.parseAsync(parts, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    if (error.code === 'commander.help') return void (process.exitCode = EXIT.usage);
    const command = program.commands.find((each) => each.name() === given[0]);
    const cause = error.message.replace(/^error: /, '').replace(/\n\(/, ' (');
    throw new UsageError(`${cause}; see mcur ${command ? `${command.name()} ` : ''}--help`);
  }
}

export function main(): Promise<never> {
  calmCompiler();
  return runAndExit(() => runCommand(process.argv.slice(2)));
}
