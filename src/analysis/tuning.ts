// Every tuned number of the tracker, but for the fitted weights of score.ts. Lengths are in an object's own length or
// size, which is the root of its area, and times are in seconds, so that they hold at any resolution and any rate.

export const TUNING = {
  /** Seconds over which velocity and shape are averaged: a step of a walk. */
  strideSeconds: 0.3,
  /** Seconds for which an object may be hidden, and for which frames are held back: the time to walk past a tree. */
  memorySeconds: 2,

  // The cost of a link, in nats.
  /** The spread of an object's place after a second, in lengths. It grows with the root of the time. */
  wander: 0.6,
  /** A newcomer's velocity is unknown, which adds this share of the picture's mean side. */
  firstStep: 0.02,
  /** The spread of the logarithm of its area. */
  growth: 0.35,
  /** Levels by which two colours differ altogether. Light and pose change a coat by about half of that. */
  otherColour: 80,
  /** No link costs more. */
  costliest: 5,

  /** The widest gap within an object, in sizes: a belt or a neck in the background's colour. */
  pieceGap: 0.25,
  /** With less than this share of something, a blob is a limb of it, a dropping beside it, or none of it. */
  minor: 0.3,
  /** With less than this share of its usual area, an object is going behind something. */
  whole: 0.85,

  // Placing objects that touch. Weights are against 1 for a template on its own colours, which no other has.
  /** For foreground that no other object explains. Half as much counts against background, since a post may be in front. */
  shapeWeight: 0.3,
  /** For each squared radius from the expected place. */
  surpriseWeight: 0.6,
  /** Nats by which their looks must favour it, for two objects to exchange numbers after a contact. */
  exchange: 2,
  /** The same for animals, which are seen from one distance and keep their size. */
  animalExchange: 0.6,

  /** Nats of evidence from which a difference is plain: odds of 150 to 1 in its average pixel. */
  plain: 5,
  /** The scores from which a track is listed, and makes an event. A false one costs more than a speck in the mask. */
  listed: 1,
  sure: 3.4,
  /** An object has travelled once it has moved by this share of its own extent, and by `firstStep`. */
  travel: 0.5,
  /** One that is as thick as this share of the picture's mean side makes an event without. A clock's digits are not. */
  bulky: 0.07,
  /** It stirs when this share of it has changed by a quarter of `otherColour`. */
  stirring: 0.08,
};

/** The largest blobs of a frame that are tracked. Linking takes time by their square. */
export const MOST_BLOBS = 1000;
/** Pixels by which noise moves an outline. */
export const JITTER = 2;

/** The tuning's times at one frame rate, in frames. */
export interface Pace {
  fps: number;
  stride: number;
  memory: number;
}

export function paceOf(fps: number): Pace {
  const frames = (seconds: number, least: number): number => Math.max(least, Math.round(seconds * fps));
  return { fps, stride: frames(TUNING.strideSeconds, 2), memory: frames(TUNING.memorySeconds, 3) };
}

/** Whatever their size or rate, between these numbers of frames are held back. Memory limits them to so many pixels. */
const HELD = { fewest: 12, most: 64, pixels: 12e6 };

/** How many later frames speak for a frame. */
export function lookAhead({ width, height }: { width: number; height: number }, fps: number, live = false): number {
  const affordable = Math.floor(HELD.pixels / (width * height));
  return live ? 0 : Math.max(HELD.fewest, Math.min(HELD.most, affordable, paceOf(fps).memory));
}
