// Runs commands and measures them. A command is { argv, env?, prints?, timesItself? }.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';

const SAMPLE_MILLISECONDS = 25;

function readStatus(pid) {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    const field = (name) => Number(new RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0);
    return [{ pid: Number(pid), parent: field('PPid'), peakKibibytes: field('VmHWM') || field('VmRSS') }];
  } catch {
    return []; // It ended after the listing.
  }
}

/** The sum of the resident peaks of a process and its living descendants, in MiB. */
function treeMemory(root) {
  const processes = readdirSync('/proc')
    .filter((name) => Number(name) > 0)
    .flatMap(readStatus);
  const total = ({ pid, peakKibibytes }) =>
    processes.filter(({ parent }) => parent === pid).reduce((sum, child) => sum + total(child), peakKibibytes);
  return total(processes.find(({ pid }) => pid === root) ?? { peakKibibytes: 0 }) / 1024;
}

/**
 * Gives `seconds`, the `report` that the command printed as JSON if `prints` is set, and `mebibytes` if asked for.
 * Watching memory takes time from the command, so speed is taken from other runs.
 */
export async function measure({ argv, env, prints, timesItself }, { memory = false } = {}) {
  const start = performance.now();
  const stdio = ['ignore', prints ? 'pipe' : 'ignore', 'pipe'];
  const child = spawn(argv[0], argv.slice(1), { env: { ...process.env, ...env }, stdio });
  let mebibytes = 0;
  const sample = () => (mebibytes = Math.max(mebibytes, treeMemory(child.pid)));
  const sampler = memory ? setInterval(sample, SAMPLE_MILLISECONDS).unref() : undefined;
  const [[status], errors, printed] = await Promise.all([
    once(child, 'close'),
    text(child.stderr),
    prints && text(child.stdout),
  ]);
  const elapsed = (performance.now() - start) / 1000;
  clearInterval(sampler);
  if (status !== 0) throw new Error(`${argv.join(' ')} failed with status ${status}:\n${errors}`);
  const report = prints ? JSON.parse(printed) : undefined;
  return { seconds: timesItself ? report.seconds : elapsed, mebibytes, report };
}

/** Runs the named commands one after another, `rounds` times over, so that a slow spell slows them all. */
export async function inTurns(commands, rounds) {
  const seconds = Object.fromEntries(Object.keys(commands).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, command] of Object.entries(commands)) seconds[name].push((await measure(command)).seconds);
  }
  return seconds;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median of the ratios within each round, then their least and greatest. */
export function ratioWithSpread(numerators, denominators) {
  const ratios = numerators.map((value, round) => value / denominators[round]);
  const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)];
  const digits = middle < 10 ? 2 : 1;
  return `${middle.toFixed(digits)} (${least.toFixed(digits)}–${most.toFixed(digits)})`;
}
