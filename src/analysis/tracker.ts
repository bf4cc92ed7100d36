import { heightOf, hull, intersection } from '../frames/geometry.js';
import type { Pose } from '../frames/pose.js';
import type { FrameStamp } from '../frames/source.js';
import { bodyOf, halvesOf } from './body.js';
import { Contacts, shareOut, type Sightings } from './contacts.js';
import { type Group, Linking } from './linking.js';
import { ellipseOf, joinParts, type Part } from './parts.js';
import { joinPieces } from './pieces.js';
import type { Evidence, FramePixels } from './pixels.js';
import { Company, type Link, Merit } from './score.js';
import { looksOf, Subject } from './subject.js';
import { type Sighting, sightingOf, Track } from './track.js';
import { type Pace, TUNING } from './tuning.js';

export interface TrackerSettings {
  /** Whether places and movement are wanted, or only what is an object. */
  reports: boolean;
  maxArea: number;
  /** How many there are, or 0 if that is not known. */
  animals: number;
}

function between(from: Sighting, to: Sighting, share: number): Sighting {
  const mix = (key: 'left' | 'top' | 'right' | 'bottom' | 'x' | 'y'): number =>
    from[key] + share * (to[key] - from[key]);
  const [left, top, right, bottom] = [mix('left'), mix('top'), mix('right'), mix('bottom')];
  return {
    left,
    top,
    right,
    bottom,
    x: mix('x'),
    y: mix('y'),
    angle: to.angle,
    along: to.along,
    state: 'hidden',
    area: 0,
  };
}

/** Follows objects from frame to frame, and corrects what it has said of the frames that are not yet released. */
export class Tracker {
  private tracks: Track[] = [];
  /** For each frame that is held, oldest first. */
  private readonly recent: Sightings[] = [];
  private readonly frames: Evidence[] = [];
  private readonly lastSeen = new WeakMap<Track, Sighting>();
  private readonly contacts: Contacts;
  /** Of the frame at hand. */
  private sightings: Sightings = new Map();
  private readonly looks = new Map<Track, number[]>();
  private readonly company = new Company();
  /** Frames since the last cut. */
  private age = 0;
  private stamp!: FrameStamp;

  constructor(
    private readonly pixels: FramePixels,
    private readonly pace: Pace,
    private readonly settings: TrackerSettings,
  ) {
    this.contacts = new Contacts(pace);
  }

  /** Of the tracks that are alive. */
  get subjects(): Subject[] {
    return this.tracks.map(({ subject }) => subject);
  }

  /** Ends every track, as a cut does. */
  forget(): void {
    [this.tracks, this.age] = [[], 0];
  }

  /** Takes the frame that `pixels` shows. `cameraMotion` leads there from the last frame's pixels. */
  step(parts: Part[], stamp: FrameStamp, cameraMotion?: Pose): Sightings {
    this.stamp = stamp;
    this.recent.push((this.sightings = new Map()));
    this.frames.push(this.pixels.shown);
    this.looks.clear();
    for (const track of this.tracks) track.predict(cameraMotion);
    const groups = new Linking(this.pixels, this.tracks, parts).solve();
    this.countNewcomers(groups.filter(({ tracks }) => tracks.length === 0));
    for (const group of groups) this.follow(group);
    this.tracks = this.tracks.filter((track) => this.sightings.has(track.subject) || this.mayReturn(track));
    for (const [track, looks] of this.looks) if (!this.contacts.isInDoubt(track)) track.subject.learn(looks);
    this.contacts.settle(this.looks, this.tracks, this.recent);
    this.weighTravellers();
    return this.sightings;
  }

  /** The oldest frame that is held, with all that it shows, whether an object or not. */
  release(): Sightings {
    this.frames.shift();
    return this.recent.shift()!;
  }

  private countNewcomers(groups: Group[]): void {
    const { company } = this;
    // In the first frame, everything is new.
    if (this.age++ === 0) return;
    const rate = 1 / Math.min(this.age - 1, this.pace.stride);
    company.newcomers += rate * (groups.length - company.newcomers);
    company.newArea += rate * (groups.reduce((sum, { parts }) => sum + parts[0].area, 0) - company.newArea);
  }

  private weighTravellers(): void {
    let [total, squares] = [0, 0];
    for (const [{ merit }, { area }] of this.sightings) {
      if (merit.score > 0 && merit.travel >= 1) [total, squares] = [total + area, squares + area * area];
    }
    const { company } = this;
    if (total > 0)
      company.usualArea += (squares / total - company.usualArea) / (company.usualArea ? this.pace.memory : 1);
  }

  private mayReturn(track: Track): boolean {
    const { x, y, framesAlone } = track;
    const hasLeft = x < 0 || y < 0 || x > this.pixels.width || y > this.pixels.height;
    // What was seen only briefly is not waited for long.
    return !hasLeft && ++track.framesHidden <= Math.min(this.pace.memory, 2 * (framesAlone - 2));
  }

  private follow({ tracks, parts }: Group): void {
    const whole = joinParts(parts);
    const distinct = this.dropFragments(tracks);
    if (distinct.length === 0) this.begin(whole, new Merit(whole, this.company));
    else if (distinct.length > 1 || this.isEngulfed(distinct[0], whole)) this.followSeveral(distinct, whole);
    else if (!this.split(distinct[0], parts, whole)) this.followOne(distinct[0], whole);
  }

  private begin(part: Part, merit: Merit): Track {
    const track = new Track(new Subject(merit, this.pace), part, this.pixels, this.pace);
    this.tracks.push(track);
    this.record(track, sightingOf(part, track, part, 'seen'), 0);
    return track;
  }

  /** Ends the tracks of a group that have turned out to be parts of another. */
  private dropFragments(tracks: Track[]): Track[] {
    if (tracks.length < 2) return tracks;
    const largest = tracks.reduce((a, b) => (b.area > a.area ? b : a));
    // Something smaller on the only animal is its tail, its cable or its dropping.
    const isAlone = largest.subject.isAnimal && tracks.filter(({ subject }) => subject.isAnimal).length === 1;
    const isFragment = ({ framesCovered, framesAlone, area, isSettled, subject }: Track): boolean =>
      !subject.isAnimal &&
      (isAlone ||
        framesCovered > Math.min(this.pace.memory, framesAlone) ||
        (area < TUNING.minor * largest.area && !(subject.merit.travel >= 1 && isSettled)));
    const kept = tracks.every(isFragment) ? [largest] : tracks.filter((track) => !isFragment(track));
    if (kept.length < tracks.length)
      this.tracks = this.tracks.filter((track) => kept.includes(track) || !tracks.includes(track));
    for (const { subject, area } of tracks.filter((track) => !kept.includes(track)))
      if (2 * area < largest.area) this.retract(subject);
    return kept;
  }

  /** Gives the share of a fragment back to the whole, in the held frames since they met. */
  private retract(fragment: Subject): void {
    for (const sightings of this.recent.slice(0, -1).reverse()) {
      const { state, part } = sightings.get(fragment) ?? {};
      if (state !== 'touching') return;
      sightings.delete(fragment);
      const [whole, other] = [...sightings.values()].filter((sighting) => sighting.part === part);
      if (whole && !other) Object.assign(whole, sightingOf(part!, ellipseOf(part!), part!, 'seen'));
    }
  }

  /** An animal does not grow threefold, so something that has no track touches it. */
  private isEngulfed({ subject }: Track, whole: Part): boolean {
    return (
      subject.isAnimal && subject.hasBeenInside && subject.merit.travel >= 1 && subject.area < TUNING.minor * whole.area
    );
  }

  private followOne(track: Track, whole: Part): void {
    const { spread, framesHidden } = track;
    const cost = Math.min(TUNING.costliest, track.cost(whole, spread));
    // How many other newcomers would have come within three spreads of its expected place by chance.
    const others = Math.max(0, this.company.newcomersLike(whole.area) - 1 / this.pace.stride) * (1 + framesHidden);
    const rivals = others * Math.PI * ((3 * spread) / this.pixels.side) ** 2;
    // Between frames that are far apart, anything looks erratic.
    const weight = Math.min(1, TUNING.strideSeconds * this.pace.fps);
    this.record(track, track.seeAlone(whole), framesHidden, { cost: weight * cost, support: -Math.log(rivals) - cost });
  }

  /** Gives companions that came in as one object tracks of their own. */
  private split(track: Track, parts: Part[], whole: Part): boolean {
    const { pixels, pace } = this;
    // What an obstacle leaves of an object is less than that object.
    const isAllThere = !track.isSettled || whole.area >= TUNING.whole ** 2 * Math.max(track.area, track.subject.area);
    const { framesAlone, velocity, subject } = track;
    // While an animal is missing, it may lie against another.
    const mayBeTwo =
      subject.isAnimal && this.subjects.filter(({ isAnimal }) => isAnimal).length < this.settings.animals;
    const pieces =
      parts.length > 1 && isAllThere ? joinPieces(pixels, parts, subject.isAnimal ? TUNING.pieceGap : 1) : [];
    const [main, ...others] =
      pieces.length < 2 && mayBeTwo && this.isOversized(subject) ? halvesOf(pixels, whole) : pieces;
    const companions = others.filter(({ area }) => area >= TUNING.minor * main.area);
    track.framesApart = companions.length > 0 ? track.framesApart + 1 : 0;
    if (track.framesApart < pace.stride / 3) return false;
    const leavers = companions.map((part) =>
      Object.assign(this.begin(part, subject.merit.copyFor(part)), {
        framesAlone: Math.min(framesAlone, pace.stride + 1),
        velocity,
      }),
    );
    const rest = joinParts([main, ...others.filter((part) => !companions.includes(part))]);
    track.framesApart = 0;
    track.become(rest);
    this.followOne(track, rest);
    for (const [index, part] of [rest, ...companions].entries())
      [track, ...leavers][index].subject.restart(looksOf(pixels, part), subject);
    this.traceBack([track, ...leavers]);
    return true;
  }

  /** Whether it is half as large again as the other animals, as far as there are any. */
  private isOversized(subject: Subject): boolean {
    const others = this.subjects.filter((other) => other.isAnimal && other !== subject);
    return 2 * others.filter(({ area }) => 1.5 * area > subject.area).length <= others.length;
  }

  /** Finds objects that have just parted in the held frames, where the first of them stood for them all. */
  private traceBack(tracks: Track[]): void {
    const { pixels, recent, frames } = this;
    const { subject } = tracks[0];
    let places = tracks.map(({ ellipse }) => ellipse);
    let later = joinParts(tracks.map((track) => this.sightings.get(track.subject)!.part!));
    const area = later.area;
    for (let at = recent.length - 2; at >= 0; at--) {
      const { state, part, movingSince } = recent[at].get(subject) ?? {};
      if (state !== 'seen' || !part || part.area < 2 * TUNING.minor * area) break;
      pixels.show(frames[at]);
      const expected = places.map((place) => ({
        ...place,
        x: place.x + part.x - later.x,
        y: place.y + part.y - later.y,
      }));
      places = shareOut(pixels, tracks, expected, part).map(({ ellipse, area }, index) => {
        const sighting = sightingOf(intersection(tracks[index].boxAt(ellipse), part), ellipse, part, 'touching');
        recent[at].set(tracks[index].subject, { ...sighting, area: Math.max(1, area), movingSince });
        return ellipse;
      });
      later = part;
    }
    pixels.show(frames.at(-1)!);
  }

  private followSeveral(tracks: Track[], whole: Part): void {
    const { pixels, pace } = this;
    const shares = shareOut(
      pixels,
      tracks,
      tracks.map(({ ellipse }) => ellipse),
      whole,
    );
    const largest = Math.max(...tracks.map(({ area }) => area));
    for (const [index, track] of tracks.entries()) {
      const { seen, own, ellipse, area } = shares[index];
      if (seen < TUNING.minor / 2 && !track.subject.isAnimal) continue;
      track.framesCovered = own < TUNING.minor / 2 || 2 * track.area < largest ? track.framesCovered + 1 : 0;
      const hidden = track.framesHidden;
      this.record(
        track,
        { ...track.seeAt(ellipse, whole, 'touching'), area: Math.min(area, Math.ceil(2 * track.area)) },
        hidden,
      );
    }
    this.contacts.touch(tracks);
    if (pixels.touchesEdge(whole)) return;
    // Objects that walk together towards the camera grow together. Animals in an arena do not.
    const growth = heightOf(whole) / heightOf(tracks.map(({ box }) => box).reduce(hull));
    for (const track of tracks) if (!track.subject.isAnimal) track.rescale(growth ** (1 / pace.memory));
  }

  /** `hidden` is the number of frames for which it has not been seen. */
  private record(track: Track, sighting: Sighting, hidden: number, link?: Link): void {
    const { pixels, recent, settings } = this;
    const { subject } = track;
    const part = sighting.part!;
    const isAlone = sighting.state === 'seen';
    subject.merit.add(isAlone ? part : { ...part, ...intersection(sighting, part), area: sighting.area }, pixels, link);
    subject.framesTooLarge += Number(sighting.area > settings.maxArea);
    const isWhole = isAlone && sighting.x === part.x && sighting.y === part.y;
    if (isWhole && (!pixels.touchesEdge(part) || !subject.isKnown)) this.looks.set(track, looksOf(pixels, part));
    this.sightings.set(subject, sighting);
    if (isWhole && settings.reports) {
      const { x, y, isCropped } = bodyOf(pixels, part);
      subject.hasBeenInside ||= !isCropped;
      Object.assign(sighting, { x, y });
    }
    if (settings.reports) sighting.movingSince = subject.movement.update(pixels, part, this.stamp);
    for (let back = 1; back <= hidden && back < recent.length; back++) {
      recent[recent.length - 1 - back].set(subject, between(sighting, this.lastSeen.get(track)!, back / (hidden + 1)));
    }
    this.lastSeen.set(track, sighting);
  }
}
