// Objects that touch: where each is meanwhile, and who was who afterwards.
import { gap, type Point } from '../frames/geometry.js';
import { deviations, type Ellipse, ellipseOf, momentsOf, type Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import type { Subject } from './subject.js';
import { type Fit, locate, type Placed } from './template.js';
import type { Sighting, Track } from './track.js';
import { type Pace, TUNING } from './tuning.js';

export type Sightings = Map<Subject, Sighting>;

export interface Share extends Fit {
  ellipse: Ellipse;
  /** Its pixels. */
  area: number;
}

/** The rounds and the samples along a side with which animals divide a blob. */
const MIXTURE = { rounds: 8, side: 32 };

/** Divides the pixels among ellipses by expectation and maximisation, which follows animals that dart and bend. */
function fitMixture(pixels: FramePixels, expected: Ellipse[], whole: Part): Ellipse[] {
  const points: Point[] = [];
  pixels.sample(whole, (x, y) => points.push({ x: x + 0.5, y: y + 0.5 }), MIXTURE.side);
  let ellipses = expected;
  for (let round = 0; round < MIXTURE.rounds; round++) {
    // Flat within an outline, and with long tails.
    const fits = ellipses.map((ellipse) => points.map((point) => 1 / (1 + (deviations(ellipse, point) / 2) ** 6)));
    const totals = points.map((_, at) => fits.reduce((sum, fit) => sum + fit[at], 0));
    ellipses = ellipses.map((ellipse, index) => {
      const moments = momentsOf(
        points,
        fits[index].map((fit, at) => fit / totals[at]),
      );
      if (!moments) return ellipse;
      return { ...ellipse, x: moments.x, y: moments.y, angle: ellipseOf(moments, ellipse.angle).angle };
    });
  }
  return ellipses;
}

/** Moves each track from its expected place to where it explains what the others do not. */
export function shareOut(pixels: FramePixels, tracks: Track[], expected: Ellipse[], whole: Part): Share[] {
  // In an arena every pixel is some animal's. Elsewhere a post may be in front, and colours say more than the outline.
  const areAnimals = tracks.length > 1 && tracks.every(({ subject }) => subject.isAnimal);
  const starts = areAnimals ? fitMixture(pixels, expected, whole) : expected;
  const placed = tracks.map(({ template }, index): Placed => ({ template, ellipse: starts[index] }));
  const boxes = tracks.map((track, index) => track.boxAt(starts[index]));
  const neighbours = tracks.map(({ size }, index) =>
    placed.filter((_, other) => other !== index && gap(boxes[index], boxes[other]) < size),
  );
  // Twice, so that each can answer the others' moves.
  for (const index of areAnimals ? [] : [...tracks.keys(), ...tracks.keys()]) {
    placed[index].ellipse = locate(pixels, placed[index], expected[index], {
      bounds: whole,
      others: neighbours[index],
    });
  }
  const fits = placed.map(({ template, ellipse }, index) =>
    template.compare(pixels, ellipse, whole, neighbours[index]),
  );
  const claims = fits.map(({ seen, own }, index) => tracks[index].area * (seen + own));
  const claimed = claims.reduce((sum, claim) => sum + claim) || 1;
  return fits.map((fit, index) => ({
    ...fit,
    ellipse: placed[index].ellipse,
    area: Math.ceil((whole.area * claims[index]) / claimed),
  }));
}

interface Contact {
  tracks: [Track, Track];
  /** Frames since the two were closest, and their distance then, in sizes. */
  age: number;
  least: number;
  framesApart: number;
  /** For each track, and each frame since they parted: how much better its looks would fit the other, in nats. */
  gains: [number[], number[]];
}

/** Compares two objects that have parted with what each looked like before they met. */
export class Contacts {
  private open: Contact[] = [];

  constructor(private readonly pace: Pace) {}

  /** The looks of such a track may be another's, and are not to be learned. */
  isInDoubt(track: Track): boolean {
    return this.open.some(({ tracks }) => tracks.includes(track));
  }

  touch(tracks: Track[]): void {
    const known = tracks.filter(({ subject }) => subject.isKnown);
    for (const [index, a] of known.entries()) {
      for (const b of known.slice(0, index)) {
        if (gap(a.box, b.box) > 0) continue;
        let contact = this.open.find(({ tracks }) => tracks.includes(a) && tracks.includes(b));
        if (!contact)
          this.open.push((contact = { tracks: [a, b], age: 0, least: Infinity, framesApart: 0, gains: [[], []] }));
        const distance = Math.hypot(a.x - b.x, a.y - b.y) / Math.min(a.size, b.size);
        if (distance < contact.least) Object.assign(contact, { age: 0, least: distance });
        [contact.gains, contact.framesApart] = [[[], []], 0];
      }
    }
  }

  /** Call for every frame, with the looks of the tracks that are alone and whole. `recent` ends with that frame. */
  settle(looks: Map<Track, number[]>, alive: Track[], recent: Sightings[]): void {
    this.open = this.open.filter((contact) => {
      const { tracks, gains } = contact;
      const [a, b] = tracks;
      contact.age++;
      for (const [side, track] of tracks.entries()) {
        const seen = looks.get(track);
        if (seen) gains[side].push(track.subject.surprise(seen) - tracks[1 - side].subject.surprise(seen));
      }
      const counts = gains.map(({ length }) => length);
      if (Math.min(...counts) < this.pace.stride)
        return ++contact.framesApart < this.pace.memory && alive.includes(a) && alive.includes(b);
      // The closer they came, the less their courses say.
      const gain = gains.reduce((sum, side) => sum + side.reduce((total, each) => total + each) / side.length, 0);
      const least = a.subject.isAnimal && b.subject.isAnimal ? TUNING.animalExchange : TUNING.exchange;
      if (gain > least * (1 + contact.least ** 2)) exchange(a, b, recent.slice(-contact.age));
      return false;
    });
  }
}

function exchange(a: Track, b: Track, frames: Sightings[]): void {
  [a.subject, b.subject] = [b.subject, a.subject];
  for (const sightings of frames) {
    const [first, second] = [sightings.get(a.subject), sightings.get(b.subject)];
    if (first && second) sightings.set(a.subject, second).set(b.subject, first);
  }
}
