import { describe, expect, it } from 'vitest';
import { bordersOnGap, chooseStretches } from '../../dist/jobs/quick/stretches.js';

const keys = Array.from({ length: 20 }, (_, group) => 50 * group);

/** Frames cost most just after a key frame, and every third is a P frame. */
function choose({ showing = [], larger = [] }) {
  const usual = (frame) => (frame % 50 === 0 ? 9000 : frame % 50 < 9 ? 900 : (frame % 50) % 3 === 0 ? 300 : 100);
  const sizes = Uint32Array.from({ length: 1000 }, (_, frame) => usual(frame) + (larger.includes(frame) ? 200 : 0));
  const empty = new Set(keys.filter((key) => !showing.includes(key)));
  return chooseStretches({ index: { keys, sizes }, range: [0, 1000], empty, fps: 25, margin: 10, leastGap: 50 }).join(
    ' ',
  );
}

describe('the stretches of a quick scan', () => {
  it('are the first frame and the last group of a quiet video', () => expect(choose({})).toBe('0,1 940,1000'));

  it('lie on both sides of a key frame that shows something', () =>
    expect(choose({ showing: [300] })).toBe('0,1 240,360 940,1000'));

  it('take in a group whose packets grow', () => expect(choose({ larger: [530, 531] })).toBe('0,1 490,560 940,1000'));

  it('are joined across a short gap', () => expect(choose({ showing: [300, 450] })).toBe('0,1 240,510 940,1000'));

  it('cut an event short only where frames were left out', () => {
    const stretches = [
      [0, 100],
      [300, 400],
    ];
    const isCut = (first, last) => bordersOnGap({ first, last }, stretches, 1);
    expect([isCut(0, 50), isCut(350, 399), isCut(50, 99), isCut(300, 320)]).toEqual([false, false, true, true]);
  });
});
