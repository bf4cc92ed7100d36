import { clamp } from '../clamp.js';
import type { SeparatedFrame } from '../solver/method.js';
import type { Numbered } from './animals.js';
import type { Mover, TrackedObject } from './results.js';
import type { Subject } from './subject.js';
import type { Sighting } from './track.js';
import { TUNING } from './tuning.js';

const rounded = (value: number, scale: number): number => Math.round(scale * value) / scale;

export function rowOf({ stamp, input }: SeparatedFrame, { number, sighting }: Numbered, arena: number): TrackedObject {
  const x = clamp(Math.round(sighting.left), 0, input.width - 1);
  const y = clamp(Math.round(sighting.top), 0, input.height - 1);
  return {
    frame: stamp.number,
    time: stamp.time,
    track: number,
    x,
    y,
    width: clamp(Math.round(sighting.right) - x, 1, input.width - x),
    height: clamp(Math.round(sighting.bottom) - y, 1, input.height - y),
    cx: rounded(clamp(sighting.x - 0.5, 0, input.width - 1), 100),
    cy: rounded(clamp(sighting.y - 0.5, 0, input.height - 1), 100),
    area: sighting.area,
    state: sighting.state,
    arena,
    angle: (((Math.round((1800 * sighting.angle) / Math.PI) % 1800) + 1800) % 1800) / 10,
    length: rounded(4 * sighting.along, 10),
  };
}

/** A blinking lamp and a clock's digit move too, but are small and go nowhere. */
export function couldMakeEvent({ merit }: Subject, { movingSince }: Sighting): boolean {
  return movingSince !== undefined && (merit.hasLeft || merit.mean.thickness >= TUNING.bulky);
}

export function moverOf({ number, subject, sighting }: Numbered): Mover[] {
  const { score } = subject.merit;
  if (score < (subject.isAnimal ? TUNING.listed : TUNING.sure) || !couldMakeEvent(subject, sighting)) return [];
  // As probabilities, plain objects would all round to 1, and could not be sorted.
  return [{ track: number, since: sighting.movingSince!, score: rounded(score / (score + TUNING.sure), 1000) }];
}
