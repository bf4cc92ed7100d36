import { Association, type Group } from './association.js';
import { type Blob, joinBlobs } from './blobs.js';
import { type Box, boxArea, overlap, gap, heightOf, hull } from '../frames/geometry.js';
import { type Pose } from '../frames/pose.js';
import { clusterPieces } from './pieces.js';
import type { FramePixels } from './pixels.js';
import { locate, type Placed } from './template.js';
import { Track } from './track.js';
import { type Pace, TUNING } from './tuning.js';

/** Follows the objects of one shot from frame to frame. It uses no later frame. */
export class Tracker {
  /** Oldest first. */
  tracks: Track[] = [];
  private usualArea = 0;
  private pixels!: FramePixels;

  constructor(private readonly pace: Pace) {}

  step(pixels: FramePixels, blobs: Blob[], cameraMotion?: Pose): void {
    this.pixels = pixels;
    for (const track of this.tracks) track.predict(cameraMotion);
    for (const group of new Association(pixels, this.tracks, blobs, this.pace).solve()) this.follow(group);
    for (const track of this.tracks) if (!track.sighting) track.miss();
    this.tracks = this.tracks.filter((track) => !track.hasEnded && !this.isLost(track));
    this.weighTracks();
  }

  /** Finds the usual size of what moves in this scene, beside which a speck that stays put is no object. */
  private weighTracks(): void {
    const moving = this.tracks.filter(({ isObject, travelled, sighting }) => isObject && travelled && sighting);
    const total = moving.reduce((sum, { area }) => sum + area, 0);
    if (total > 0) {
      const usual = moving.reduce((sum, { area }) => sum + area * area, 0) / total;
      this.usualArea += (this.usualArea === 0 ? 1 : this.pace.forgetRate) * (usual - this.usualArea);
    }
    const largestSpeck = TUNING.speckShare * this.pixels.width * this.pixels.height;
    for (const track of this.tracks) {
      const isSpeck = !track.walked && track.area < Math.min(TUNING.speck * this.usualArea, largestSpeck);
      track.isObject ||= track.confirmed && !isSpeck;
    }
  }

  private isLost(track: Track): boolean {
    const { framesHidden, confirmed, framesAlone, x, y } = track;
    if (framesHidden === 0) return confirmed && track.hits <= 0;
    const hasLeft = x < 0 || y < 0 || x > this.pixels.width || y > this.pixels.height;
    // What was seen only briefly is not waited for long.
    return !confirmed || hasLeft || framesHidden > Math.min(this.pace.hiddenFrames, 2 * framesAlone);
  }

  private follow({ tracks, blobs }: Group): void {
    if (tracks.length === 0) return void this.tracks.push(new Track(joinBlobs(blobs), this.pixels, this.pace));
    const distinct = this.dropFragments(tracks);
    if (distinct.length === 1) this.followOne(distinct[0], blobs);
    else this.followSeveral(distinct, joinBlobs(blobs));
  }

  /** Ends the tracks of a group that have turned out to be parts of another. */
  private dropFragments(tracks: Track[]): Track[] {
    if (tracks.length === 1) return tracks;
    const { pace } = this;
    const largest = tracks.reduce((a, b) => (b.area > a.area ? b : a));
    const isFragment = (track: Track): boolean =>
      (track.framesCovered > Math.min(pace.coveredFrames, track.framesAlone) && !track.isAnimal) ||
      (track.area < TUNING.smallPiece * largest.area && !(track.travelled && track.framesAlone > pace.settleFrames));
    const kept = tracks.filter((track) => !isFragment(track));
    if (kept.length === 0) kept.push(largest);
    for (const track of tracks) if (!kept.includes(track)) track.hasEnded = true;
    return kept;
  }

  private followOne(track: Track, blobs: Blob[]): void {
    const { pixels, pace } = this;
    const whole = joinBlobs(blobs);
    const isSettled = track.framesAlone > pace.settleFrames && !pixels.touchesEdge(whole);
    const share = isSettled ? whole.area / track.area : 1;
    if (this.split(track, blobs, share)) return;
    if (share >= TUNING.soundShare || track.hasShrunkTo(whole)) return track.seeWhole(pixels, whole);
    track.seePart(track.placeBehind(whole), whole.area, this.frame);
    // So slight a loss may be a stride, so the blob is still the best report.
    if (share >= TUNING.wholeShare) track.sighting = whole;
  }

  /** Gives companions that came in as one object tracks of their own. `share` is how much of the object is seen. */
  private split(track: Track, blobs: Blob[], share: number): boolean {
    const { pixels, pace } = this;
    const [main, ...parts] =
      blobs.length > 1 && share >= TUNING.splitShare ? clusterPieces(pixels, blobs, TUNING.postGap) : [];
    const companions = parts.filter((part) => joinBlobs(part).area >= TUNING.smallPiece * share * track.area);
    track.framesApart = companions.length > 0 ? track.framesApart + 1 : 0;
    if (track.framesApart < pace.apartFrames) return false;
    const rest = joinBlobs([main, ...parts.filter((part) => !companions.includes(part))].flat());
    for (const part of companions) this.tracks.push(track.giveOff(pixels, joinBlobs(part)));
    track.keepOnly(pixels, rest);
    return true;
  }

  /** Objects that touch are each placed where they explain what the others do not. */
  private followSeveral(tracks: Track[], whole: Blob): void {
    const { pixels, pace } = this;
    const placed = tracks.map(({ template, ellipse }): Placed => ({ template, ellipse }));
    const boxes = tracks.map(({ box }) => box);
    const neighbours = (index: number): Placed[] =>
      placed.filter((_, other) => other !== index && gap(boxes[index], boxes[other]) < tracks[index].size);
    for (let round = 0; round < TUNING.rounds; round++) {
      for (const [index, track] of tracks.entries()) {
        const missingWeight = track.isAnimal ? TUNING.arenaMissingWeight : TUNING.missingWeight;
        const surroundings = { bounds: whole, others: neighbours(index), missingWeight };
        placed[index].ellipse = locate(pixels, placed[index], track.ellipse, surroundings);
      }
    }
    const shares = placed.map(({ template, ellipse }, index) =>
      template.compare(pixels, ellipse, whole, neighbours(index)),
    );
    const claims = shares.map(({ seen, own }, index) => tracks[index].area * (seen + own));
    const claimed = claims.reduce((sum, claim) => sum + claim);
    for (const [index, track] of tracks.entries()) {
      const { seen, own } = shares[index];
      if (seen < TUNING.touching / 2) continue;
      const isDwarfed = (other: Track, at: number): boolean =>
        other.area > track.area &&
        (track.area < TUNING.smallPiece * other.area ||
          overlap(boxes[at], boxes[index]) > TUNING.enclosed * boxArea(boxes[index]));
      track.framesCovered = own < TUNING.ownShare || tracks.some(isDwarfed) ? track.framesCovered + 1 : 0;
      track.seeAmongOthers(placed[index].ellipse, Math.ceil((whole.area * claims[index]) / claimed), whole);
    }
    // Objects that walk together towards the camera grow together.
    const growth = heightOf(whole) / heightOf(tracks.map(({ box }) => box).reduce(hull));
    // Animals in an arena do not, and two that shrank by mistake would fit into one.
    if (pixels.touchesEdge(whole)) return;
    for (const track of tracks) if (!track.isAnimal) track.rescale(growth ** pace.growRate);
  }

  private get frame(): Box {
    return { left: 0, top: 0, right: this.pixels.width, bottom: this.pixels.height };
  }
}
