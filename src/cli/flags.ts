// The flags that say how to separate. Their values go to the job as typed, and it checks them.
import type { Command } from 'commander';
import { DEFAULT_TIMES, DEFAULTS } from '../jobs/options.js';
import { DEFAULT_FPS } from '../media/selection.js';
import { METHOD_NAMES, type MethodRow, METHODS } from '../solver/methods.js';

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Such as "mcur 5, rcur 2". */
function byMethod(pick: (defaults: MethodRow['defaults']) => string | number | undefined): string {
  const entries = METHOD_NAMES.map((name) => [name, pick(METHODS[name].defaults)]);
  return entries.flatMap(([name, value]) => (value === undefined ? [] : `${name} ${value}`)).join(', ');
}

export function addMethodFlags(command: Command): Command {
  const slices = byMethod(({ slices }) => slices && `${slices.inv} or with surj ${slices.surj}`);
  return command
    .optionsGroup('Method:')
    .option('--method <name>', `${METHOD_NAMES.join(', ')} (default: ${DEFAULTS.method})`)
    .option('--M, --transform <map>', `dct, dft, dst, u3, or a .npy matrix (default: ${DEFAULTS.transform})`)
    .option('--shape <shape>', `of M: surj, inv or inj (default: ${byMethod(({ shape }) => shape)})`)
    .option('--rank <r>', `of each transformed slice (default: ${byMethod(({ rank }) => rank)})`)
    .option('--slices <k|all>', `how many leading slices carry the background (default: ${slices})`)
    .option('--iterations <n>', `rounds of the fit (default: ${byMethod(({ iterations }) => iterations)})`)
    .option('--seed <n>', `for a method that samples (default: ${byMethod(({ seed }) => seed)})`)
    .optionsGroup('Scene and mask:')
    .option('--threshold <x>', `multiplies the automatic mask threshold (default: ${DEFAULTS.threshold})`)
    .option('--min-area <pixels>', 'the smallest object kept (default: chosen by the method)')
    .option('--max-area <pixels>', 'anything larger is no object')
    .option(
      '--roi <region>',
      'nothing outside is foreground: a painted image, X,Y,W,H, or a polygon X1,Y1,X2,Y2,...; may be repeated',
      repeated,
    )
    .option('--exclude <region>', 'nothing inside is foreground; may be repeated', repeated)
    .option('--plate <path>', 'use this empty scene in place of an estimate: an image, a video, a run or a model')
    .option(
      '--absorb <time|never>',
      `how long something must stay put to become background (default: ${DEFAULTS.absorb})`,
    )
    .option('--camera <kind>', `auto, fixed or moving (default: ${DEFAULTS.camera})`);
}

export function addTimingFlags(command: Command): Command {
  const { minEvent, eventGap } = DEFAULT_TIMES;
  return command
    .option(
      '--min-event <time>',
      `the least that an object must move for to make an event (default: ${minEvent.seconds}s)`,
    )
    .option('--event-gap <time>', `a shorter pause does not end an event (default: ${eventGap.seconds}s)`)
    .option(
      '--details',
      'append state, arena, angle and length to objects.csv, and score, peak and more to events.csv',
    );
}

export function addMeasureFlags(command: Command): Command {
  return command
    .optionsGroup('Measuring:')
    .option('--zone <name=region>', 'a zone of the summary, as for --roi; may be repeated', repeated)
    .option('--line <name=x1,y1,x2,y2>', 'a counting line for crossings; may be repeated', repeated)
    .option('--pixel-size <length>', "of a source pixel, such as 0.4mm; the summary's lengths are then in that unit")
    .option('--bin <time>', 'a row of the summary for each such stretch')
    .option('--regions <file>', 'JSON with roi, exclude, zones, lines, arenas and pixelSize');
}

export function addEventFlags(command: Command): Command {
  addTimingFlags(command.optionsGroup('Objects and events:'))
    .option('--pad <time>', `added to each end of a clip (default: ${DEFAULT_TIMES.pad.seconds}s)`)
    .option('--max-objects <n>', 'the scene, or each arena, holds n animals, which keep their numbers throughout')
    .option(
      '--arenas <CxR|image|auto>',
      "closed arenas: a grid over the region's box, each painted patch, or found by mcur",
    );
  return addMeasureFlags(command);
}

export function addInputFlags(command: Command): Command {
  return command
    .optionsGroup('Input:')
    .option('--start <position>', 'a frame number from 0, or a time such as 12.5s or 00:01:30')
    .option('--end <position>', 'the same; it is excluded')
    .option('--step <n>', `take every nth frame (default: ${DEFAULTS.step})`)
    .option('--scale <x|WxH>', 'resize by a factor, or to a size')
    .option('--fps <n>', `the rate of an input that has none (default: ${DEFAULT_FPS})`)
    .option('--gray', 'gray outputs from a colour input')
    .option('--levels <auto|LOW:HIGH>', 'the sample values that become black and white (default: auto)')
    .option('--channel <n>', 'which channel of a stack, from 0 (default: the first, with a notice)')
    .option('--axes <order>', 'of an array: thw, hwt, thwc or hwct (default: thw for .npy, and hwt for .mat)')
    .option('--frame-size <WxH>', 'for a matrix with one column a frame')
    .option('--variable <name>', 'which array of a .mat file, if it has several')
    .option('--missing <path>', 'an image, video or array that is nonzero where a pixel is unknown, as NaN is');
}

export function addToolFlags(command: Command): Command {
  return command
    .optionsGroup('Resources:')
    .option('--threads <n>', 'also passed on to ffmpeg (default: the cores available)')
    .option('--ffmpeg <path>', 'the ffmpeg to use (default: $MCUR_FFMPEG, then PATH, then the packaged one)');
}

export function addResourceFlags(command: Command): Command {
  return addToolFlags(command).option(
    '--max-memory <size>',
    `a hard limit for mcur and its ffmpegs together (default: ${DEFAULTS.maxMemory}, which rises where a job needs more)`,
  );
}
