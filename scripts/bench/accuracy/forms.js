// Other forms of a labelled clip, which should score as it does.
import { ffmpeg, once, readClip, reading } from './footage.js';

const LOSSLESS = ['-c:v', 'ffv1'];

function mirrored(frame, width) {
  const copy = Uint8Array.from(frame);
  for (let at = 0; at < copy.length; at += width) copy.subarray(at, at + width).reverse();
  return copy;
}

/** ffmpeg's flags, and what becomes of the labels. */
export const FORMS = {
  mirror: [['-vf', 'hflip', ...LOSSLESS], (labels, width) => labels.map((frame) => mirrored(frame, width))],
  reverse: [['-vf', 'reverse', ...LOSSLESS], (labels) => labels.toReversed()],
  recoded: ['-c:v libx264 -preset veryfast -crf 20 -threads 1'.split(' '), (labels) => labels],
};

/** The input is kept under a name that begins with `prefix`. */
export function inForm(form, { input, truth, options }, prefix) {
  const [flags, relabel] = FORMS[form];
  const copy = once(`${prefix}-${form}.mkv`, (path) => ffmpeg([...reading(input), ...flags, path]));
  const { width } = readClip(copy, 'gray', 'trim=end_frame=1');
  return { input: copy, truth: { labels: relabel(truth.labels, width) }, options };
}
