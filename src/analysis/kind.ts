import type { Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import type { Blobs } from '../solver/blobs.js';
import { likeliest, typicalOf } from './animals.js';
import { StillAnimals } from './still-animals.js';
import type { Subject } from './subject.js';
import type { Pace } from './tuning.js';

/** What the animals of all arenas have in common, by which more of them are recognised. */
export class Kind {
  /** The animal that the others are compared with. */
  typical?: Subject;
  private readonly still = new StillAnimals();
  private framesToSearch = 0;

  constructor(
    private readonly perArena: number,
    private readonly arenas: number,
    private readonly heap: Heap,
    private readonly pace: Pace,
  ) {}

  /** The trackers must know at once which of their tracks are animals, though those get their numbers only later. */
  mark(arenas: Subject[][]): void {
    const marked = arenas.flatMap((subjects) => {
      const chosen = new Set(likeliest(subjects, this.perArena, ({ isAnimal }) => isAnimal, this.typical));
      for (const subject of subjects) subject.isAnimal = chosen.has(subject) && subject.isKnown;
      return [...chosen];
    });
    this.typical = typicalOf(marked) ?? this.typical;
  }

  /** The picture is searched now and then, for as long as some animal has no number. */
  withStillAnimals(found: Blobs, picture: Picture, numbered: Subject[]): Blobs {
    if (numbered.length < this.arenas * this.perArena && this.typical && --this.framesToSearch < 0) {
      this.still.search(this.heap, picture, this.typical);
      this.framesToSearch = 4 * this.pace.memory;
    }
    return this.still.addTo(found, picture);
  }
}
