import { expect, test } from 'vitest';
import { growScene } from '../../../dist/solver/mcur/background/growth.js';

const [CELLS, SAMPLES] = [12, 20];
const grid = { columns: CELLS, rows: 1, cells: CELLS };

/** Two modes a cell, the scene and an occluder that hides the cells for which `hides(sample, cell)`, by their votes. */
function modesOf(hides) {
  const hidden = (cell) => Array.from({ length: SAMPLES }, (_, sample) => hides(sample, cell)).filter(Boolean).length;
  const isOccluder = (mode, cell) => hidden(cell) > SAMPLES / 2 === (mode === 0);
  const modes = [0, 1].map((mode) => ({
    support: Float32Array.from({ length: CELLS }, (_, cell) =>
      isOccluder(mode, cell) ? hidden(cell) : SAMPLES - hidden(cell),
    ),
    texture: Float32Array.from({ length: CELLS }, (_, cell) => (isOccluder(mode, cell) ? 1 : 5)),
    shown: Uint8Array.from(
      { length: SAMPLES * CELLS },
      (_, at) => hides(Math.floor(at / CELLS), at % CELLS) === isOccluder(mode, at % CELLS),
    ),
  }));
  return { modes, isOccluder };
}

test('the scene is followed behind a swaying curtain that outvotes it', () => {
  const { modes, isOccluder } = modesOf((sample, cell) => cell >= 3 + sample / 2);
  expect(isOccluder(0, CELLS - 1)).toBe(true);
  const sceneModes = Array.from({ length: CELLS }, (_, cell) => Number(isOccluder(0, cell)));
  expect(sceneModes).toContain(1);
  expect([...growScene(grid, modes)]).toEqual(sceneModes);
});

test('votes decide where the neighbours say nothing', () => {
  const { modes } = modesOf((sample, cell) => cell >= 8 && sample < 8);
  expect([...growScene(grid, modes)]).toEqual(new Array(CELLS).fill(0));
  // The same cells, hidden together for nine tenths of the time: the occluder has the votes there.
  const outvoted = modesOf((sample, cell) => cell >= 8 && sample % 10 !== 0);
  const chosen = [...growScene(grid, outvoted.modes)];
  expect(chosen.map((mode, cell) => outvoted.isOccluder(mode, cell))).toEqual(chosen.map((_, cell) => cell >= 8));
});
