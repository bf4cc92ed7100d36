// Shows that time grows in step with a clip's length and memory does not. docs/benchmarks.md gives the method.
import { execFileSync } from 'node:child_process';
import { Option, program } from 'commander';
import * as run from './commands.js';
import { measure } from './measure.js';
import { printTable } from './table.js';

const VIDEOS = {
  clip: { title: 'CLIP, 768 × 432', make: (clip) => clip },
  '1080p': { title: '300 frames at 1920 × 1080', make: (clip) => run.resized(clip, 1920, 1080, 300) },
  '4k': { title: '100 frames at 3840 × 2160', make: (clip) => run.resized(clip, 3840, 2160, 100) },
};
const PIPE = run.scratch('pipe');

const fromFile = (video) => measure(run.mcurMasks(video), { memory: true });

/** A named pipe, because Node's own pipes are sockets. The ffmpeg that fills it is not counted as mcur's memory. */
async function fromPipe(video) {
  const reader = { argv: ['sh', '-c', 'exec "$@" < "$0"', PIPE, ...run.mcurMasks('-').argv] };
  const writer = run.ffmpeg('-i', video, '-f', 'yuv4mpegpipe', PIPE);
  const [result] = await Promise.all([measure(reader, { memory: true }), measure(writer)]);
  return result;
}

async function main(folder, { only, loops }) {
  const { clip } = run.findData(folder);
  console.log(`${run.describeMachine()}.`);
  execFileSync('mkfifo', [PIPE]);
  const rows = [];
  for (const name of only) {
    const single = VIDEOS[name].make(clip);
    const [brief, looped] = loops.map((count) =>
      run.prepare(`${name}-${count}.mp4`, '-stream_loop', String(count - 1), '-i', single, '-an', '-c', 'copy'),
    );
    for (const [source, separate] of Object.entries({ file: fromFile, pipe: fromPipe })) {
      const [short, long] = [await separate(brief), await separate(looped)];
      const cells = (key, digits) => [
        short[key].toFixed(digits),
        long[key].toFixed(digits),
        (long[key] / short[key]).toFixed(2),
      ];
      rows.push([VIDEOS[name].title, source, ...cells('seconds', 1), ...cells('mebibytes', 0)]);
    }
  }
  const headings = (unit) => [...loops.map((count) => `${count} loops, ${unit}`), 'Ratio'];
  printTable('Long input, with `--stdout mask`', ['Video', 'From', ...headings('s'), ...headings('MiB')], rows);
  console.log(`\nThe benchmark took ${(process.uptime() / 60).toFixed(1)} minutes.`);
}

const everyVideo = Object.keys(VIDEOS);

await program
  .argument('<data>', 'the folder that holds clips/, sbi/ and cdnet/')
  .addOption(new Option('--only <videos...>', 'the sizes to run').choices(everyVideo).default(everyVideo))
  .option('--loops <counts...>', 'how often the short and the long input repeat the video', [3, 30])
  .action(main)
  .parseAsync();
