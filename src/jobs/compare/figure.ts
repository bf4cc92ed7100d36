import type { Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { type FigureColumn, writeCompareSheet } from '../../outputs/figures/compare-sheet.js';
import { onCheckerboard } from '../../outputs/figures/snapshot.js';
import type { Shot, Trial } from './trial.js';

export const FIGURE_FILE = 'compare.png';

function notesOn({ seconds, scores: { age, f } }: Trial): string[] {
  const notes = [
    age !== undefined && `AGE ${age.toFixed(2)}`,
    f !== undefined && `F ${f.toFixed(3)}`,
    `${seconds.toFixed(2)} s`,
  ];
  return [notes.filter(Boolean).join(' · ')];
}

/** Input, truth, and then each trial's foreground. The true foreground is cut out as the others are. */
export function writeFigure(path: string, trials: { title: string; trial: Trial }[], heap: Heap): Promise<void> {
  const column = (
    title: string,
    trial: Trial,
    pick: (shot: Shot) => Picture | undefined,
    notes: string[] = [],
  ): FigureColumn => {
    const pictures = new Map<number, Picture>();
    for (const shot of trial.shots) {
      const picture = pick(shot);
      if (picture) pictures.set(shot.number, picture);
    }
    return { title, notes, pictures };
  };
  const first = trials[0].trial;
  const columns = [
    column('Input', first, ({ input }) => input),
    column('True background', first, ({ trueBackground }) => trueBackground),
    column('True foreground', first, ({ input, labels }) => labels && onCheckerboard(input, labels, heap)),
    ...trials.map(({ title, trial }) =>
      column(title, trial, ({ input, mask }) => onCheckerboard(input, mask, heap), notesOn(trial)),
    ),
  ];
  return writeCompareSheet(
    path,
    columns.filter(({ pictures }) => pictures.size > 0),
    heap,
  );
}
