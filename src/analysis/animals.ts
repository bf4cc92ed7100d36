// With --max-objects, each of N animals has one number throughout, whichever track stands for it at the moment.
import { type Box, gap, heightOf, hull, widthOf } from '../frames/geometry.js';
import type { Picture } from '../frames/picture.js';
import type { Sightings } from './contacts.js';
import { pairUp } from './linking.js';
import { levelAt } from './mask-blobs.js';
import type { Subject } from './subject.js';
import type { Sighting } from './track.js';
import { TUNING } from './tuning.js';

interface Animal {
  subject: Subject;
  last: Sighting;
  /** All the places where it has been. */
  range: Box;
  /** Those of its present track, which has gone there step by step. */
  walked: Box;
  framesUnseen: number;
}

/** An object under the number that it is reported by. */
export interface Numbered {
  number: number;
  subject: Subject;
  sighting: Sighting;
}

const pointAt = ({ x, y }: Sighting): Box => ({ left: x, top: y, right: x, bottom: y });
const spanOf = (box: Box): number => Math.max(widthOf(box), heightOf(box));
const hasTravelled = ({ merit }: Subject): boolean => merit.travel >= 1;

/** An animal is larger than its droppings, stands out more than its reflection, and moves. */
const bulkOf = ({ area, merit, hasBeenInside }: Subject): number =>
  (hasBeenInside ? area : merit.mean.area) * (1 + merit.mean.contrast);
const weigh = (subject: Subject): number => bulkOf(subject) * (hasTravelled(subject) ? 1 : TUNING.minor);

/** The middle one of the animals that have travelled. */
export function typicalOf(animals: Subject[]): Subject | undefined {
  const proven = animals.filter((subject) => subject.hasBeenInside && hasTravelled(subject));
  return proven.sort((a, b) => weigh(a) - weigh(b))[proven.length >> 1];
}

/** What is like the other animals needs no score of its own. What is much larger is a hand, unless they are specks. */
function couldBeAnimal(subject: Subject, typical?: Subject): boolean {
  if (!typical) return subject.merit.score > 0;
  const share = bulkOf(subject) / bulkOf(typical);
  const isLarger = TUNING.minor * Math.max(subject.area, subject.merit.mean.area) > typical.area;
  if (isLarger) return subject.merit.score > 0 && subject.hasBeenInside && share * TUNING.minor ** 2 > 1;
  if (share * TUNING.minor > 1 && !subject.hasBeenInside) return false;
  return share >= TUNING.minor && (subject.merit.score > 0 || subject.isKnown);
}

/** The first choice for a number may have been a speck or a hand. */
const isMistake = ({ subject }: Animal, other: Subject): boolean =>
  bulkOf(subject) < TUNING.minor ** 2 * bulkOf(other) || (!subject.hasBeenInside && other.hasBeenInside);

/** The best `count` of those that could be animals. Those that already are have the edge. */
export function likeliest(
  subjects: Subject[],
  count: number,
  isHeld: (subject: Subject) => boolean,
  typical?: Subject,
): Subject[] {
  // Animals of one kind differ by less than a factor of 2.
  const rankOf = (subject: Subject): number => weigh(subject) * (isHeld(subject) ? 2 : 1);
  const ranked = subjects
    .filter((subject) => isHeld(subject) || couldBeAnimal(subject, typical))
    .sort((a, b) => Number(b.hasBeenInside) - Number(a.hasBeenInside) || rankOf(b) - rankOf(a));
  return ranked.slice(0, count).filter((subject) => typical || isHeld(subject) || couldBeAnimal(subject, ranked[0]));
}

/** Whether the straight way between two places leads over something that stands out more than the animal does. */
function crossesWall(picture: Picture, from: Sighting, to: Sighting, contrast: number): boolean {
  const way = Math.hypot(to.x - from.x, to.y - from.y);
  const levels: number[] = [];
  // The ends show the animal itself.
  for (let along = 3 * from.along; along < way - 3 * to.along; along++) {
    const [x, y] = [from.x + ((to.x - from.x) * along) / way, from.y + ((to.y - from.y) * along) / way];
    levels.push(levelAt(picture, Math.floor(y) * picture.width + Math.floor(x)));
  }
  return Math.max(...levels) - Math.min(...levels) > contrast;
}

export class Animals {
  private readonly animals: Animal[] = [];
  /** The widest range that an animal has shown, which in a plate of wells is a well. */
  private widest = 0;
  /** The way to the next animal, if they were spread evenly. */
  private readonly spacing: number;

  /** `area` is that of their arena. */
  constructor(
    private readonly count: number,
    area: number,
  ) {
    this.spacing = count > 1 ? Math.sqrt(area / count) : 0;
  }

  get subjects(): Subject[] {
    return this.animals.map(({ subject }) => subject);
  }

  /** Picks the animals among all that a frame shows. One that is not there stays where it was, with an area of 0. */
  choose(sightings: Sightings, picture: Picture, typical?: Subject): Numbered[] {
    const { animals, count } = this;
    const held = new Set(this.subjects);
    const chosen = new Set(likeliest([...sightings.keys()], count, (subject) => held.has(subject), typical));
    const newcomers = new Set([...chosen].filter((subject) => !held.has(subject)));
    const vacant = animals.filter(({ subject }) => !chosen.has(subject));
    const costOf = (animal: Animal, subject: Subject): number => this.cost(animal, subject, sightings, picture);
    for (const [animal, subject] of pairUp(vacant, [...newcomers], costOf)) {
      const place = pointAt(sightings.get(subject)!);
      Object.assign(animal, { subject, walked: place }, isMistake(animal, subject) && { range: place });
      newcomers.delete(subject);
    }
    for (const subject of newcomers) {
      if (animals.length === count) break;
      const last = sightings.get(subject)!;
      animals.push({ subject, last, range: pointAt(last), walked: pointAt(last), framesUnseen: 0 });
    }
    return animals.map((animal, index) => this.report(animal, index + 1, sightings.get(animal.subject)));
  }

  /** The way from where an animal vanished, and from its range. It is Infinity if it could not have gone there. */
  private cost(animal: Animal, subject: Subject, sightings: Sightings, picture: Picture): number {
    const { last, range, framesUnseen } = animal;
    const found = sightings.get(subject)!;
    const way = Math.hypot(found.x - last.x, found.y - last.y);
    // A leap, and then its own length in each frame.
    const reach = 4 * Math.max(last.along, found.along) * (TUNING.costliest + framesUnseen);
    // Until one has walked as far as the next, each may be in a well of its own.
    const isShutIn = (): boolean =>
      this.widest < this.spacing &&
      (spanOf(hull(range, pointAt(found))) > this.spacing ||
        crossesWall(picture, last, found, subject.merit.mean.contrast));
    const couldGo = way <= reach && !isShutIn();
    const isReplaced =
      this.animals.length === this.count && (isMistake(animal, subject) || sightings.has(animal.subject));
    return couldGo || isReplaced ? way + Math.max(0, gap(range, pointAt(found))) : Infinity;
  }

  private report(animal: Animal, number: number, sighting?: Sighting): Numbered {
    const { subject, last } = animal;
    animal.last = sighting ?? { ...last, state: 'hidden', area: 0, part: undefined, movingSince: undefined };
    animal.framesUnseen = sighting ? 0 : animal.framesUnseen + 1;
    animal.range = hull(animal.range, pointAt(animal.last));
    animal.walked = hull(animal.walked, pointAt(animal.last));
    if (subject.hasBeenInside) this.widest = Math.max(this.widest, spanOf(animal.walked));
    return { number, subject, sighting: animal.last };
  }
}
