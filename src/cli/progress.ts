import type { SingleBar } from 'cli-progress';
import type { Progress } from '../jobs/options.js';
import { oneLine, say, setLineClearer } from './messages.js';

/** A job that ends sooner than this shows nothing, and loads no bar. */
const REDRAW_MILLISECONDS = 200;
const FIRST_LINE_MILLISECONDS = 5000;
/** In a log, the gap between lines doubles up to this. */
const LONGEST_GAP_MILLISECONDS = 300_000;
const BAR_STEPS = 1000;
const BAR_WIDTH = 20;

export interface ProgressDisplay {
  update(progress: Progress): void;
  stop(): void;
}

function clock(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return parts
    .slice(parts[0] > 0 ? 0 : 1)
    .map((part, index) => String(part).padStart(index > 0 ? 2 : 1, '0'))
    .join(':');
}

/** Reading and separating count as half each. The share is undefined while the length is not known. */
function describe(progress: Progress, elapsed: number, done: string): { share?: number; text: string } {
  const { framesRead, framesDone, expectedFrames } = progress;
  const [verb, count] = framesDone > 0 ? [done, framesDone] : ['read', framesRead];
  if (!expectedFrames || framesRead > expectedFrames) return { text: `${verb} ${count} frames in ${clock(elapsed)}` };
  const share = (framesRead + framesDone) / (2 * expectedFrames);
  const left = framesDone > 0 && elapsed > 2000 ? `, ${clock((elapsed * (1 - share)) / share)} left` : '';
  return { share, text: `${Math.floor(100 * share)}%, ${verb} ${count} of ${expectedFrames} frames${left}` };
}

function showLines(label: string, current: () => ReturnType<typeof describe>): () => void {
  let timer: NodeJS.Timeout;
  const schedule = (gap: number): void => {
    timer = setTimeout(() => {
      say(`${label}: ${current().text}`);
      schedule(Math.min(2 * gap, LONGEST_GAP_MILLISECONDS));
    }, gap).unref();
  };
  schedule(FIRST_LINE_MILLISECONDS);
  return () => clearTimeout(timer);
}

function showBar(label: string, current: () => ReturnType<typeof describe>): () => void {
  let bar: SingleBar | undefined;
  let stopped = false;
  const clear = (): void => {
    bar?.stop();
    bar = undefined;
  };
  const draw = async (): Promise<void> => {
    const { Format, Presets, SingleBar } = await import('cli-progress');
    if (stopped) return;
    const { share, text } = current();
    if (!bar) {
      bar = new SingleBar(
        {
          barsize: BAR_WIDTH,
          clearOnComplete: true,
          // Leave the terminal's modes alone, since a kill could not restore them.
          linewrap: true,
          format: (options, { progress }, line: ReturnType<typeof describe>) => {
            const tail = `${line.share === undefined ? '' : `${Format.BarFormat(progress, options)} `}${line.text}`;
            const room = Math.max(8, (process.stderr.columns || 80) - tail.length - 2);
            const name = oneLine(label);
            return `${name.length > room ? `…${name.slice(1 - room)}` : name} ${tail}`;
          },
        },
        Presets.shades_classic,
      );
      bar.start(BAR_STEPS, BAR_STEPS * (share ?? 0), { share, text });
    }
    bar.update(BAR_STEPS * (share ?? 0), { share, text });
  };
  const timer = setInterval(() => void draw(), REDRAW_MILLISECONDS).unref();
  setLineClearer(clear);
  return () => {
    stopped = true;
    clearInterval(timer);
    clear();
    setLineClearer(undefined);
  };
}

/** Shows progress on standard error: a bar on a terminal, and a rare plain line elsewhere. */
export function showProgress(label: string, quiet = false, done = 'separated'): ProgressDisplay {
  if (quiet) return { update() {}, stop() {} };
  const began = performance.now();
  let latest: Progress = { framesRead: 0, framesDone: 0 };
  const show = process.stderr.isTTY && process.env.TERM !== 'dumb' ? showBar : showLines;
  const stop = show(label, () => describe(latest, performance.now() - began, done));
  return { update: (progress) => void (latest = progress), stop };
}
