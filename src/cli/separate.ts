import type { Command } from 'commander';
import { DEFAULTS } from '../jobs/options.js';
import { defaultOutputs, VIDEO_EXTENSIONS } from '../jobs/runs/emit.js';
import { addOutputFlags, addRunFlags, type Flags, planBatch, runBatch } from './batch.js';

const DEFAULT_FILES = defaultOutputs(DEFAULTS.method).map(({ file }) => file);

const HELP_AFTER = `
More outputs for --emit:
  objects      objects.csv: each object in each frame, with its track
  objects.txt  the same in MOTChallenge's form
  events       events.csv: when objects moved
  clips        clips/0001.mp4, ...: each event cut from the input, with sound
  thumbnails   thumbnails/0001.jpg, ...: each event's best frame, with boxes
  reel         reel.mp4: all events in turn, with boxes and their times
  highlight    highlight.png: one frame as input, background and mask
  overlay      overlay.mp4: the input with outlines, numbers and trails
  activity     activity.png: paths, a heat map and a timeline
  summary      summary.csv: each track's distance, speed and time in each --zone
  crossings    crossings.csv: each crossing of a --line, with its direction
  dlc          dlc.csv: the tracks in DeepLabCut's layout
  low-rank     low-rank.npy, or .mat: the background L as float32
  sparse       sparse.npy, or .mat: the rest S, so that L + S is the input
  plates       plates/0.png, ...: the empty scene of each view
  panorama     panorama.png: all that a moving camera saw of the empty scene

Examples:
  mcur separate input.mp4 --M dct --rank 5
  mcur separate frames/ --emit plate,mask.png --gt background.png
  mcur separate arena.mp4 --max-objects 4 --emit objects,overlay
  mcur separate clips/*.mp4 -o 'out/{name}' --skip-done --json > runs.jsonl
  ffmpeg -i cam.mkv -f yuv4mpegpipe - | mcur separate - --stdout mask | ffplay -

Exit status: 0 done, 1 failed, 2 wrong usage, 3 done but the input was damaged,
4 done but a picture or a clip is missing, 130 or 143 interrupted.`;

export function addSeparateCommand(program: Command): void {
  const command = program
    .command('separate')
    .summary('split a video into background, foreground and mask')
    .description('Split each input into background, foreground and mask.');
  const videos = `videos take .${VIDEO_EXTENSIONS.join(', .')}`;
  addRunFlags(
    addOutputFlags(command, `which outputs, comma-separated; ${videos} (default: ${DEFAULT_FILES.join(', ')})`),
  )
    .addHelpText('after', HELP_AFTER)
    .action(async (inputs: string[], flags: Flags) => {
      const { batch, plan } = await planBatch(inputs, flags);
      await runBatch(batch, plan, flags);
    });
}
