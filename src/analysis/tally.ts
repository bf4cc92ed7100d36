import type { AnimalsReport, TrackedObject } from './results.js';

const MOST_LISTED = 8;

/** Counts how well the animals of --max-objects were followed. */
export class Tally {
  private frames = 0;
  private contacts = 0;
  private readonly animals = new Map<number, { seen: number; contacts: number; isTouching: boolean }>();

  add(objects: TrackedObject[]): void {
    this.frames++;
    let begun = 0;
    const touching = objects.filter(({ state }) => state === 'touching');
    for (const { track, state, arena } of objects) {
      // It may also touch a hand, or a piece of itself.
      const touches = state === 'touching' && touching.some((other) => other.track !== track && other.arena === arena);
      const animal = this.animals.get(track) ?? { seen: 0, contacts: 0, isTouching: false };
      const begins = Number(touches && !animal.isTouching);
      const isTouching = state === 'hidden' ? animal.isTouching : touches;
      this.animals.set(track, {
        seen: animal.seen + Number(state !== 'hidden'),
        contacts: animal.contacts + begins,
        isTouching,
      });
      begun += begins;
    }
    // It takes two.
    this.contacts += Math.ceil(begun / 2);
  }

  report(expected: number): AnimalsReport {
    const tracks = [...this.animals]
      .map(([track, { seen, contacts }]) => ({ track, seen: Number((seen / this.frames).toFixed(4)), contacts }))
      .sort((a, b) => a.track - b.track);
    return { expected, found: tracks.length, contacts: this.contacts, tracks };
  }
}

export function warningsOf({ expected, found, tracks }: AnimalsReport): string[] {
  const unseen = tracks.filter(({ seen }) => seen < 0.5).map(({ track }) => track);
  const list =
    unseen.slice(0, MOST_LISTED).join(', ') +
    (unseen.length > MOST_LISTED ? ` and ${unseen.length - MOST_LISTED} more` : '');
  const remedy = 'try --absorb never, --plate or a lower --threshold';
  return [
    found < expected ? `found ${found} of ${expected} ${expected === 1 ? 'animal' : 'animals'}; ${remedy}` : [],
    unseen.length > 0
      ? `${unseen.length > 1 ? `animals ${list} are` : `animal ${list} is`} unseen in most frames; ${remedy}`
      : [],
  ].flat();
}
