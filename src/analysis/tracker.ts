import { boxArea, heightOf, hull, intersection, overlap } from '../frames/geometry.js';
import type { Pose } from '../frames/pose.js';
import type { FrameStamp } from '../frames/source.js';
import { bodyOf } from './body.js';
import { Contacts, shareOut, type Sightings } from './contacts.js';
import { type Group, Linking } from './linking.js';
import { joinParts, type Part } from './parts.js';
import { joinPieces } from './pieces.js';
import type { Evidence, FramePixels } from './pixels.js';
import { type Company, Merit } from './score.js';
import { looksOf, Subject } from './subject.js';
import { type Sighting, sightingOf, Track } from './track.js';
import { type Pace, TUNING } from './tuning.js';

export interface TrackerSettings {
  /** Whether places and movement are wanted, or only what is an object. */
  reports: boolean;
  maxArea: number;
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
  private readonly company: Company = { usualArea: 0, newcomers: 0 };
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
    const newcomers = groups.filter(({ tracks }) => tracks.length === 0).length;
    // In the first frame, everything is new.
    if (this.age > 0)
      this.company.newcomers += (newcomers - this.company.newcomers) / Math.min(this.age, this.pace.stride);
    this.age++;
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
    this.record(track, sightingOf(part, track, part, 'seen'), 0, 0);
    return track;
  }

  /** Ends the tracks of a group that have turned out to be parts of another. */
  private dropFragments(tracks: Track[]): Track[] {
    if (tracks.length < 2) return tracks;
    const largest = tracks.reduce((a, b) => (b.area > a.area ? b : a));
    const isFragment = ({ framesCovered, framesAlone, area, isSettled, subject }: Track): boolean =>
      !subject.isAnimal &&
      (framesCovered > Math.min(this.pace.memory, framesAlone) ||
        (area < TUNING.minor * largest.area && !(subject.merit.travel >= 1 && isSettled)));
    const kept = tracks.every(isFragment) ? [largest] : tracks.filter((track) => !isFragment(track));
    if (kept.length < tracks.length)
      this.tracks = this.tracks.filter((track) => kept.includes(track) || !tracks.includes(track));
    return kept;
  }

  /** An animal does not grow threefold, so something that has no track touches it. */
  private isEngulfed({ subject }: Track, whole: Part): boolean {
    return (
      subject.isAnimal && subject.hasBeenInside && subject.merit.travel >= 1 && subject.area < TUNING.minor * whole.area
    );
  }

  private followOne(track: Track, whole: Part): void {
    const { spread, framesHidden } = track;
    const others = Math.max(0, this.company.newcomers - 1 / this.pace.stride);
    // How many other newcomers would have come within three spreads of its expected place by chance.
    const rivals = (Math.PI * (3 * spread) ** 2 * others * (1 + framesHidden)) / this.pixels.side ** 2;
    const support = -Math.log(rivals) - Math.min(TUNING.costliest, track.cost(whole, spread));
    this.record(track, track.seeAlone(whole), support, framesHidden);
  }

  /** Gives companions that came in as one object tracks of their own. */
  private split(track: Track, parts: Part[], whole: Part): boolean {
    const { pixels, pace } = this;
    // What an obstacle leaves of an object is less than that object.
    const isAllThere = !track.isSettled || whole.area >= TUNING.whole ** 2 * track.area;
    const [main, ...others] = parts.length > 1 && isAllThere ? joinPieces(pixels, parts, 1) : [];
    const companions = others.filter(({ area }) => area >= TUNING.minor * main.area);
    track.framesApart = companions.length > 0 ? track.framesApart + 1 : 0;
    if (track.framesApart < pace.stride / 3) return false;
    const { framesAlone, velocity, subject } = track;
    const leavers = companions.map((part) =>
      Object.assign(this.begin(part, subject.merit.copyFor(part)), { framesAlone, velocity }),
    );
    const rest = joinParts([main, ...others.filter((part) => !companions.includes(part))]);
    track.framesApart = 0;
    track.become(rest);
    this.followOne(track, rest);
    this.traceBack([track, ...leavers]);
    return true;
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
    const boxes = tracks.map(({ box }) => box);
    const shares = shareOut(
      pixels,
      tracks,
      tracks.map(({ ellipse }) => ellipse),
      whole,
    );
    for (const [index, track] of tracks.entries()) {
      const { seen, own, ellipse, area } = shares[index];
      if (seen < TUNING.minor / 2 && !track.subject.isAnimal) continue;
      const isDwarfed = (other: Track, at: number): boolean =>
        other.area > track.area && overlap(boxes[at], boxes[index]) > TUNING.whole * boxArea(boxes[index]);
      track.framesCovered = own < TUNING.minor / 2 || tracks.some(isDwarfed) ? track.framesCovered + 1 : 0;
      const hidden = track.framesHidden;
      this.record(
        track,
        { ...track.seeAt(ellipse, whole, 'touching'), area: Math.min(area, Math.ceil(2 * track.area)) },
        0,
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
  private record(track: Track, sighting: Sighting, support: number, hidden: number): void {
    const { pixels, recent, settings } = this;
    const { subject } = track;
    const part = sighting.part!;
    const isAlone = sighting.state === 'seen';
    subject.merit.add(
      isAlone ? part : { ...part, ...intersection(sighting, part), area: sighting.area },
      support,
      pixels,
    );
    subject.framesTooLarge += Number(sighting.area > settings.maxArea);
    const isWhole = isAlone && sighting.x === part.x && sighting.y === part.y;
    if (isWhole && (!pixels.touchesEdge(part) || !subject.isKnown)) this.looks.set(track, looksOf(pixels, part));
    this.sightings.set(subject, sighting);
    if (!settings.reports) return;

    if (isWhole) {
      const { x, y, isCropped } = bodyOf(pixels, part);
      subject.hasBeenInside ||= !isCropped;
      Object.assign(sighting, { x, y });
    }
    sighting.movingSince = subject.movement.update(pixels, part, this.stamp);
    for (let back = 1; back <= hidden && back < recent.length; back++) {
      recent[recent.length - 1 - back].set(subject, between(sighting, this.lastSeen.get(track)!, back / (hidden + 1)));
    }
    this.lastSeen.set(track, sighting);
  }
}
