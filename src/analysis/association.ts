// Decides which blobs of a frame belong to which tracks.
import { type Blob, deviations, ellipseOf, joinBlobs } from './blobs.js';
import { boxArea, gap, overlap, padded } from '../frames/geometry.js';
import { clusterPieces } from './pieces.js';
import type { FramePixels } from './pixels.js';
import type { Track } from './track.js';
import { type Pace, TUNING } from './tuning.js';

/** Tracks and the blobs that they make up together. Without a track it is a newcomer. */
export interface Group {
  tracks: Track[];
  blobs: Blob[];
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

export class Association {
  private readonly groups = new Map<Track | Blob, Group>();

  constructor(
    private readonly pixels: FramePixels,
    private readonly tracks: Track[],
    private readonly blobs: Blob[],
    private readonly pace: Pace,
  ) {}

  /** From the surest kind of match to the least sure. Tracks that are in no group are hidden. */
  solve(): Group[] {
    const inView = this.tracks.filter((track) => track.confirmed && track.framesHidden === 0);
    this.matchAlike(inView);
    this.matchTouching(inView);
    this.attachPieces();
    this.matchAlike(this.tracks);
    this.matchTouching(this.tracks);
    this.attachPieces();
    const newcomers = this.matchDistant(clusterPieces(this.pixels, this.free(this.blobs)));
    return [...new Set(this.groups.values()), ...newcomers.map((blobs) => ({ tracks: [], blobs }))];
  }

  private free<Item extends Track | Blob>(items: Item[]): Item[] {
    return items.filter((item) => !this.groups.has(item));
  }

  private link(track: Track, blob: Blob): void {
    const group = this.groups.get(track) ?? this.groups.get(blob) ?? { tracks: [], blobs: [] };
    if (!this.groups.has(track)) group.tracks.push(track);
    if (!this.groups.has(blob)) group.blobs.push(blob);
    this.groups.set(track, group).set(blob, group);
  }

  /** Infinity beyond `reach` pixels, or for another size. */
  private cost(track: Track, blob: Blob, reach: number, sizeRatio: number): number {
    const squared = (blob.x - track.x) ** 2 + (blob.y - track.y) ** 2;
    if (squared > reach * reach) return Infinity;
    const growth = Math.abs(Math.log(blob.area / track.area));
    if (growth > Math.log(sizeRatio)) return Infinity;
    const ellipse = ellipseOf(blob, track.angle);
    const { seen, match } = track.template.compare(this.pixels, ellipse, blob);
    const turn = Math.abs(ellipse.angle - track.angle);
    return Math.sqrt(squared) / reach + growth + turn + TUNING.colourCost * (1 - match / (seen || 1));
  }

  /** A blob of the track's size, about where it was expected. */
  private matchAlike(tracks: Track[]): void {
    const cost = (track: Track, blob: Blob): number =>
      this.cost(track, blob, TUNING.nearReach * track.size + TUNING.jitter, TUNING.alikeRatio);
    for (const [track, blob] of pairUp(this.free(tracks), this.free(this.blobs), cost)) this.link(track, blob);
  }

  /** The blob that the track lies on, which may be a part of it, or hold others too. */
  private matchTouching(tracks: Track[]): void {
    for (const track of this.free(tracks)) {
      const { box } = track;
      let [best, most]: [Blob | undefined, number] = [undefined, 0];
      for (const blob of this.blobs) {
        if (gap(box, blob) >= 0 || !this.hasRoom(blob, track)) continue;
        const { seen } = track.template.compare(this.pixels, track.ellipse, blob);
        const enough = seen >= TUNING.touching * Math.min(1, blob.area / track.area);
        // What nothing else explains counts for more.
        const claim = this.groups.has(blob) ? seen * TUNING.takenBlob : seen;
        if (enough && claim > most) [best, most] = [blob, claim];
      }
      if (best) this.link(track, best);
    }
  }

  /** A track that was lost may join others only in a blob that is too large for them. */
  private hasRoom(blob: Blob, track: Track): boolean {
    const owners = this.groups.get(blob)?.tracks;
    // A speck that has lain still has been walked over, and has not grown.
    const hasLain = track.framesAlone > this.pace.settleFrames && !track.travelled;
    if (hasLain && track.area < TUNING.smallPiece * blob.area) return false;
    if (!owners) return true;
    const spare = owners.reduce((area, owner) => area - owner.area, blob.area);
    return track.confirmed && (track.framesHidden === 0 || spare > TUNING.touching * track.area);
  }

  /** Blobs that lie within the box of a track that was found. */
  private attachPieces(): void {
    const found = this.tracks.filter((track) => this.groups.has(track));
    const boxes = found.map((track) => padded(track.box, TUNING.boxMargin * track.size));
    for (const blob of this.free(this.blobs)) {
      const shares = boxes.map((box, index) => {
        const share = overlap(box, blob) / boxArea(blob);
        return share > 0 && this.couldBePiece(found[index], blob) ? share : 0;
      });
      const most = Math.max(...shares);
      if (most >= TUNING.inside) this.link(found[shares.indexOf(most)], blob);
    }
  }

  /** A speck in a corner of the box would widen it, and so be in it for good. */
  private couldBePiece(track: Track, blob: Blob): boolean {
    const isNear = (other: Blob): boolean => gap(other, blob) <= TUNING.pieceGap * track.size;
    return this.groups.get(track)!.blobs.some(isNear) || deviations(track.ellipse, blob) <= TUNING.pieceDeviations;
  }

  /** Objects that leapt, or come out of hiding. Gives the clusters that are left. */
  private matchDistant(clusters: Blob[][]): Blob[][] {
    const { pixels, pace } = this;
    const stride = TUNING.longestStride * Math.sqrt(pixels.width * pixels.height);
    const wholes = new Map(clusters.map((pieces) => [joinBlobs(pieces), pieces]));
    const cost = (track: Track, blob: Blob): number => {
      const reach = pace.leapScale * Math.max(stride, TUNING.farReach * track.size);
      return this.cost(track, blob, reach, TUNING.distantRatio) + (track.confirmed ? 0 : 1);
    };
    // A track that seems to be behind another may have stayed where that one passed it.
    const isCovered = (track: Track): boolean =>
      track.framesCovered > 0 && (this.groups.get(track)?.tracks.length ?? 0) > 1;
    const sought = this.tracks.filter((track) => !this.groups.has(track) || isCovered(track));
    for (const [track, whole] of pairUp(sought, [...wholes.keys()], cost)) {
      const former = this.groups.get(track);
      if (former?.tracks.length === 1) continue;
      former?.tracks.splice(former.tracks.indexOf(track), 1);
      this.groups.delete(track);
      track.leapTo(whole, track.isAnimal || whole.area >= pace.leapingShare * pixels.width * pixels.height);
      for (const blob of wholes.get(whole)!) this.link(track, blob);
      wholes.delete(whole);
    }
    return [...wholes.values()];
  }
}
