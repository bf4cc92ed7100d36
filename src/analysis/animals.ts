// With --max-objects, each of N animals has one number throughout, whichever track stands for it at the moment.
import { pairUp } from './association.js';
import type { Sighting, Track } from './track.js';
import { type Pace, TUNING } from './tuning.js';

interface Animal {
  number: number;
  track: Track;
  last: Sighting;
  /** The weight of its track when it was last seen, and that weight as it fades. */
  weight: number;
  fadingWeight: number;
}

/** A track under the number that it is reported by. */
export interface Numbered {
  number: number;
  track: Track;
  sighting: Sighting;
}

export class Animals {
  private readonly animals: Animal[] = [];

  constructor(
    private readonly count: number,
    private readonly pace: Pace,
  ) {}

  /** Picks the animals among a frame's objects. One that is not there stays where it was, with an area of 0. */
  choose(sightings: Map<Track, Sighting>): Numbered[] {
    const { animals } = this;
    const held = new Set(animals.map(({ track }) => track));
    const claim = (track: Track): number => this.weigh(track) * (held.has(track) ? TUNING.incumbency : 1);
    // What reaches in from beyond the picture, as a hand does, displaces no animal.
    const intrudes = (track: Track): number => Number(track.isCropped && !held.has(track));
    const ranked = [...sightings.keys()].sort((a, b) => intrudes(a) - intrudes(b) || claim(b) - claim(a));
    const chosen = new Set(ranked.slice(0, this.count));
    const newcomers = new Set([...chosen].filter((track) => !held.has(track)));
    const vacant = animals.filter(({ track }) => !chosen.has(track));
    const distance = (animal: Animal, track: Track): number => {
      const { x, y } = sightings.get(track)!;
      return this.couldBe(animal, track, sightings) ? Math.hypot(x - animal.last.x, y - animal.last.y) : Infinity;
    };
    for (const [animal, track] of pairUp(vacant, [...newcomers], distance)) {
      animal.track.isAnimal = false;
      animal.track = track;
      newcomers.delete(track);
    }
    for (const track of newcomers) {
      const heaviest = Math.max(0, ...animals.map(({ fadingWeight }) => fadingWeight));
      if (animals.length === this.count || (!track.travelled && this.weigh(track) < TUNING.lightest * heaviest))
        continue;
      const weight = this.weigh(track);
      animals.push({ number: animals.length + 1, track, last: sightings.get(track)!, weight, fadingWeight: weight });
    }
    return animals.map((animal) => this.report(animal, sightings.get(animal.track)));
  }

  /** An animal is larger than its droppings, and stands out more than its reflection. */
  private weigh(track: Track): number {
    const doubts = [!track.travelled, track.isCropped, track.framesCovered > this.pace.coveredFrames];
    return track.area * (1 + track.template.contrast) * TUNING.doubt ** doubts.filter(Boolean).length;
  }

  /** A speck does not stand in for a hidden animal. What moves may in the end, since the first choice can be wrong. */
  private couldBe(animal: Animal, track: Track, sightings: Map<Track, Sighting>): boolean {
    if (sightings.has(animal.track)) return true;
    return (
      this.weigh(track) >= TUNING.lightest * (track.travelled ? animal.fadingWeight : TUNING.doubt * animal.weight)
    );
  }

  private report(animal: Animal, sighting?: Sighting): Numbered {
    const { number, track } = animal;
    track.isAnimal = true;
    animal.last = sighting ?? { ...animal.last, area: 0 };
    if (sighting) animal.weight = animal.fadingWeight = this.weigh(track);
    else animal.fadingWeight *= 1 - this.pace.forgetRate;
    return { number, track, sighting: animal.last };
  }
}
