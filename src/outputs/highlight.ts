import { convertPicture } from '../frames/convert.js';
import type { Picture } from '../frames/picture.js';
import { writeImage } from '../media/output.js';
import { snapshot, snapshotMask } from './figures/snapshot.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

/** RGB pictures of one size, from left to right. */
function sideBySide(pictures: Picture[]): Picture {
  const [{ width, height }] = pictures;
  const rows = Array.from({ length: height }, (_, row) =>
    pictures.map(({ data }) => data.subarray(3 * width * row, 3 * width * (row + 1))),
  );
  return { width: width * pictures.length, height, layout: 'rgb', data: Buffer.concat(rows.flat()) };
}

/** One frame as input, background and mask. Unless another output draws backgrounds, the plate stands for that. */
export function open({ path }: OutputFile, { context }: OutputRun): Sink {
  let best: { rank: number; input: Picture; background?: Picture; mask: Picture } | undefined;
  return {
    write({ input, background, mask, foreground, ongoing }) {
      // Any frame of an event comes before one of passing light, however much of the picture that covers.
      const rank = foreground + (ongoing && foreground > 0 ? 1 : 0);
      if (best && rank <= best.rank) return;
      best = {
        rank,
        input: snapshot(input),
        background: background && snapshot(background),
        mask: snapshotMask(input, mask!),
      };
    },
    finish({ plate }) {
      const { input, background = snapshot(plate), mask } = best!;
      const panes = [input, background, mask].map((pane) => convertPicture(pane, 'rgb', context.workspace.heap));
      return writeImage(path, sideBySide(panes));
    },
  };
}
