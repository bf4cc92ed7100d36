// Chooses among each cell's modes. Leaves or a crowd of like colour can outvote the scene in a cell, but they are wider
// than a cell: where a neighbour shows the scene, this cell most likely does too. So the scene is grown from where it
// is beyond doubt, and a mode's votes count as far as it is seen together with what has been chosen around it.
import { type Grid, neighbours } from '../image/grid.js';
import { CERTAINTIES, LEAST_VOTES, UNCONTESTED, UNSEEN_WEIGHT } from './tuning.js';

/** One mode for each cell. */
export interface Modes {
  /** The sample that shows it best, and its votes. */
  samples: Int32Array;
  support: Float32Array;
  /** How much it varies from pixel to pixel, in levels. */
  texture: Float32Array;
  /** One byte for each sample and cell, set where the sample shows it. */
  shown: Uint8Array;
}

const UNDECIDED = -1;

/** The connected stretch of cells beyond doubt that has the most texture, since plain things agree by chance. */
function findSeed(grid: Grid, { support, texture }: Modes, isClear: (cell: number) => boolean): number[] {
  const seen = new Uint8Array(grid.cells);
  let best = { stretch: [support.indexOf(Math.max(...support))], detail: 0 };
  for (let start = 0; start < grid.cells; start++) {
    if (!isClear(start) || seen[start]++) continue;
    const stretch = [start];
    for (const cell of stretch) {
      for (const next of neighbours(grid, cell)) if (isClear(next) && !seen[next]++) stretch.push(next);
    }
    const detail = stretch.reduce((sum, cell) => sum + texture[cell] ** 2, 0);
    if (detail > best.detail) best = { stretch, detail };
  }
  return best.stretch;
}

/** Gives the index of the chosen mode in each cell. `modes` come with the best supported first. */
export function growScene(grid: Grid, modes: Modes[]): Int8Array {
  const { cells } = grid;
  const chosen = new Int8Array(cells).fill(UNDECIDED);
  const isDecided = (cell: number): boolean => chosen[cell] !== UNDECIDED;
  const isClear = (cell: number): boolean => modes[1].support[cell] <= UNCONTESTED * modes[0].support[cell];

  function judge(cell: number, around: number[]): { mode: number; certainty: number } {
    if (modes[1].support[cell] < LEAST_VOTES) return { mode: 0, certainty: 1 };
    const scores = modes.map(({ support, shown }) => {
      let [together, count] = [0, 0];
      for (let at = 0; at < shown.length; at += cells) {
        if (!shown[at + cell]) continue;
        let showing = 0;
        for (const next of around) if (modes[chosen[next]].shown[at + next]) showing++;
        together += (showing / around.length) ** 2;
        count++;
      }
      return Math.sqrt(support[cell]) * (UNSEEN_WEIGHT + together / Math.max(1, count));
    });
    const [best, second] = scores.toSorted((a, b) => b - a);
    return { mode: scores.indexOf(best), certainty: best / (best + second) };
  }

  for (const cell of findSeed(grid, modes[0], isClear)) chosen[cell] = 0;
  for (const least of CERTAINTIES) {
    let front = [...chosen.keys()].filter((cell) => !isDecided(cell) && neighbours(grid, cell).some(isDecided));
    while (front.length > 0) {
      const verdicts = front.map((cell) => ({ cell, ...judge(cell, neighbours(grid, cell).filter(isDecided)) }));
      const sure = verdicts.filter(({ certainty }) => certainty >= least);
      for (const { cell, mode } of sure) chosen[cell] = mode;
      front = [...new Set(sure.flatMap(({ cell }) => neighbours(grid, cell)))].filter((cell) => !isDecided(cell));
    }
  }
  return chosen;
}
