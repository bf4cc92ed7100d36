interface Candidate<Item> {
  position: number;
  interest: number;
  item: Item;
}

const MAX_STRETCHES = 12;
/** Copying a frame costs time, so it must beat its stretch's best by this factor. */
const MARGIN = 1.25;
const LOOKS_PER_STRETCH = 8;

/**
 * Chooses frames that are interesting and spread over a clip of unknown length. It holds the best frame of each of a
 * few equal stretches, which merge in pairs as the clip grows.
 */
export class FramePicker<Item> {
  private best: Candidate<Item>[] = [];
  private stretchLength = 1;
  private offered = 0;

  /** Call for every frame. `capture` runs at once, and only if the frame is kept. */
  offer(interest: number, capture: () => Item): void {
    const position = this.offered++;
    if (position === MAX_STRETCHES * this.stretchLength) this.mergeStretches();
    if (position % Math.ceil(this.stretchLength / LOOKS_PER_STRETCH) !== 0) return;
    const stretch = Math.floor(position / this.stretchLength);
    const rival = this.best.at(stretch);
    if (!rival || interest > MARGIN * rival.interest) this.best[stretch] = { position, interest, item: capture() };
  }

  /** Up to `count` items, in the clip's order. */
  pick(count: number): Item[] {
    const chosen: Candidate<Item>[] = [];
    const ranked = this.best.toSorted((a, b) => b.interest - a.interest);
    for (const gap of [this.offered / (count + 1), this.offered / (2 * count), 1]) {
      for (const candidate of ranked) {
        const apart = chosen.every(({ position }) => Math.abs(position - candidate.position) >= gap);
        if (apart && chosen.length < count) chosen.push(candidate);
      }
    }
    return chosen.sort((a, b) => a.position - b.position).map(({ item }) => item);
  }

  private mergeStretches(): void {
    const { best } = this;
    this.best = Array.from({ length: MAX_STRETCHES / 2 }, (_, pair) => {
      const [earlier, later] = best.slice(2 * pair);
      return later.interest > earlier.interest ? later : earlier;
    });
    this.stretchLength *= 2;
  }
}
