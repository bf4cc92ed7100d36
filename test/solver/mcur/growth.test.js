import { expect, test } from 'vitest';
import { growScene } from '../../../dist/solver/mcur/plate/growth.js';

const [CELLS, SAMPLES] = [12, 20];
const grid = { columns: CELLS, rows: 1, cells: CELLS };

/** Two looks a cell, the scene and an occluder that hides the cells for which `hides(sample, cell)`, by their votes. */
function looksOf(hides) {
  const hidden = (cell) => Array.from({ length: SAMPLES }, (_, sample) => hides(sample, cell)).filter(Boolean).length;
  const isOccluder = (look, cell) => hidden(cell) > SAMPLES / 2 === (look === 0);
  const looks = [0, 1].map((look) => ({
    support: Float32Array.from({ length: CELLS }, (_, cell) =>
      isOccluder(look, cell) ? hidden(cell) : SAMPLES - hidden(cell),
    ),
    texture: Float32Array.from({ length: CELLS }, (_, cell) => (isOccluder(look, cell) ? 1 : 5)),
    shown: Uint8Array.from(
      { length: SAMPLES * CELLS },
      (_, at) => hides(Math.floor(at / CELLS), at % CELLS) === isOccluder(look, at % CELLS),
    ),
  }));
  return { looks, isOccluder };
}

test('the scene is followed behind a swaying curtain that outvotes it', () => {
  const { looks, isOccluder } = looksOf((sample, cell) => cell >= 3 + sample / 2);
  expect(isOccluder(0, CELLS - 1)).toBe(true);
  expect([...growScene(grid, looks)].filter((look, cell) => isOccluder(look, cell))).toEqual([]);
});

test('votes decide where the neighbours say nothing', () => {
  const { looks } = looksOf((sample, cell) => cell >= 8 && sample < 8);
  expect([...growScene(grid, looks)]).toEqual(new Array(CELLS).fill(0));
});
