// Decides which blobs of a frame belong to which tracks.
import { boxArea, gap, overlap, padded } from '../frames/geometry.js';
import { deviations, type Part } from './parts.js';
import { joinPieces } from './pieces.js';
import type { FramePixels } from './pixels.js';
import type { Track } from './track.js';
import { TUNING } from './tuning.js';

/** Tracks and the parts that they make up together. Without a track it is a newcomer. */
export interface Group {
  tracks: Track[];
  parts: Part[];
}

/** Takes pairs in the order of their cost, each item once. A cost of Infinity rules a pair out. */
export function pairUp<A, B>(first: A[], second: B[], costOf: (a: A, b: B) => number): [A, B][] {
  const candidates: { a: A; b: B; cost: number }[] = [];
  for (const a of first) {
    for (const b of second) {
      const cost = costOf(a, b);
      if (cost < Infinity) candidates.push({ a, b, cost });
    }
  }
  const taken = new Set<A | B>();
  return candidates
    .sort((one, other) => one.cost - other.cost)
    .filter(({ a, b }) => !taken.has(a) && !taken.has(b) && taken.add(a).add(b))
    .map(({ a, b }) => [a, b]);
}

const spareArea = (part: Part, owners: Track[]): number => owners.reduce((area, owner) => area - owner.area, part.area);

export class Linking {
  private readonly groups = new Map<Track | Part, Group>();

  constructor(
    private readonly pixels: FramePixels,
    private readonly tracks: Track[],
    private readonly parts: Part[],
  ) {}

  /** From the surest kind of link to the least sure. Tracks that are in no group are hidden. */
  solve(): Group[] {
    const { tracks, parts, groups } = this;
    const inView = tracks.filter((track) => track.isSettled && track.framesHidden === 0);
    for (const round of [inView, tracks]) {
      this.linkCheapest(this.free(round), this.free(parts), TUNING.costliest / 3);
      for (const track of this.free(round)) this.linkBeneath(track);
      this.attachPieces();
    }
    const wholes = joinPieces(this.pixels, this.free(parts));
    // A track that seems to be behind another may have stayed where that one passed it.
    const sought = tracks.filter((track) => !groups.has(track) || track.framesCovered > 0);
    this.linkCheapest(sought, wholes, TUNING.costliest);
    return [...new Set(groups.values()), ...this.free(wholes).map((whole) => ({ tracks: [], parts: [whole] }))];
  }

  private free<Item extends Track | Part>(items: Item[]): Item[] {
    return items.filter((item) => !this.groups.has(item));
  }

  private link(track: Track, part: Part): void {
    const group = this.groups.get(track) ?? this.groups.get(part) ?? { tracks: [], parts: [] };
    if (!this.groups.has(track)) group.tracks.push(track);
    if (!this.groups.has(part)) group.parts.push(part);
    this.groups.set(track, group).set(part, group);
  }

  private linkCheapest(tracks: Track[], parts: Part[], limit: number): void {
    let [last, spread] = [tracks[0], tracks[0]?.spread];
    const costOf = (track: Track, part: Part): number => {
      if (track !== last) [last, spread] = [track, track.spread];
      const cost = track.cost(part, spread);
      return cost < limit ? cost + Number(!track.isSettled) : Infinity;
    };
    for (const [track, part] of pairUp(tracks, parts, costOf)) {
      const former = this.groups.get(track)?.tracks;
      if (former?.length === 1) continue;
      former?.splice(former.indexOf(track), 1);
      this.groups.delete(track);
      this.link(track, part);
    }
  }

  /** The blob that the track lies on, which may be a part of it, or hold others too. */
  private linkBeneath(track: Track): void {
    const { isAnimal } = track.subject;
    const isAwaited = track.framesHidden > 0 && track.isSettled;
    const box = padded(track.box, isAnimal ? track.spread : isAwaited ? TUNING.pieceGap * track.size : 0);
    let [best, most]: [Part | undefined, number] = [undefined, 0];
    for (const part of this.parts) {
      if (gap(box, part) >= 0 || !this.hasRoom(part, track)) continue;
      const { seen } = track.template.compare(this.pixels, track.ellipse, part);
      const owners = this.groups.get(part)?.tracks;
      // Less proof is needed of a blob that is too large for its animals, or that comes out where one is awaited.
      const isWanted = owners
        ? isAnimal && spareArea(part, owners) > TUNING.minor * track.area
        : isAwaited && part.area < track.area;
      // What nothing else explains counts for more.
      const claim = owners ? seen / 2 : seen;
      if ((isWanted || seen >= TUNING.minor * Math.min(1, part.area / track.area)) && claim >= most)
        [best, most] = [part, claim];
    }
    if (best) this.link(track, best);
  }

  /** A track that was lost may join others only in a blob that is too large for them. */
  private hasRoom(part: Part, track: Track): boolean {
    const owners = this.groups.get(part)?.tracks;
    const { merit, isAnimal } = track.subject;
    // A speck that has lain still has been walked over, and has not grown.
    if (track.isSettled && merit.travel < 1 && !isAnimal && track.area < TUNING.minor * part.area) return false;
    if (!owners) return true;
    return (
      merit.score > 0 &&
      track.framesAlone > 1 &&
      (track.framesHidden === 0 || spareArea(part, owners) > TUNING.minor * track.area)
    );
  }

  /** Blobs that lie within the box of a track that was found. */
  private attachPieces(): void {
    const found = this.tracks.filter((track) => this.groups.has(track));
    const boxes = found.map((track) => padded(track.box, (TUNING.pieceGap * track.size) / 2));
    for (const part of this.free(this.parts)) {
      let [best, most]: [Track | undefined, number] = [undefined, boxArea(part) / 2];
      for (let index = 0; index < found.length; index++) {
        const shared = overlap(boxes[index], part);
        if (shared > most && this.couldBePiece(found[index], part)) [best, most] = [found[index], shared];
      }
      if (best) this.link(best, part);
    }
  }

  /** A speck in a corner of the box would widen it, and so be in it for good. A filled ellipse ends at 2 deviations. */
  private couldBePiece(track: Track, part: Part): boolean {
    const isNear = (other: Part): boolean => gap(other, part) <= TUNING.pieceGap * track.size;
    return this.groups.get(track)!.parts.some(isNear) || deviations(track, part) <= 2 * (1 + TUNING.pieceGap);
  }
}
