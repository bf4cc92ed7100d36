// Every number of the objects stage. Lengths are in sizes, where an object's size is the square root of its area, and
// times are in seconds, so that they hold at any resolution and any rate.

export const TUNING = {
  /** Frames held back. Enough to believe a new object at 60 frames a second, and little memory at 1080p. */
  lookAhead: 12,
  /** The largest blobs of a frame that are looked at. More are noise, and matching takes time by their square. */
  mostBlobs: 1000,

  // Templates.
  /** Cells along a side: a head, a coat and trousers each get a few rows. */
  templateSide: 12,
  /** A cell that is foreground for less than this share of the time is no part of the object. */
  faintCell: 0.2,
  /** Levels by which two colours differ altogether. Light and pose change a coat by about half of that. */
  otherColour: 80,
  /** Chroma spans fewer levels than luma, and changes less with the light. */
  chromaWeight: 2,
  /** From this (λ₁ − λ₂) / (λ₁ + λ₂), which is about 4 : 3, a blob's axis is no accident. */
  elongated: 0.3,

  // Placing a template. Weights are against 1 for a template on its own colours, which no other has.
  /** For foreground that no other object explains, which keeps two objects from settling on one spot. */
  ownWeight: 0.3,
  /** For background. It is low, since a post or a bush may be in front, except in an arena of animals. */
  missingWeight: 0.25,
  arenaMissingWeight: 0.8,
  /** For each squared radius from the expected place. */
  surpriseWeight: 0.6,
  /** How much less likely an object's end is to move by a turn than by a step. */
  turnWeight: 5,
  /** The search's steps, in radii. The shortest is well under a cell. */
  longestStep: 0.25,
  shortestStep: 0.06,
  /** Each object that touches others is placed this often, so that it can answer their moves. */
  rounds: 2,

  // Pieces.
  /** The widest gap in a new object, in sizes: a belt or a neck in the background's colour. */
  pieceGap: 0.25,
  /** With less than this share of a neighbour's area, a blob is a limb, and not a companion. */
  smallPiece: 0.33,
  /** A blob belongs to a track if this share of it is within the track's box, widened by `boxMargin` sizes. */
  inside: 0.6,
  boxMargin: 0.1,
  /** It must also be near another piece, or within this many standard deviations of the track's middle. */
  pieceDeviations: 2.5,
  /** A gap is a post's if it has one width for this share of the height, and is no wider than `postGap` sizes. */
  straightCut: 0.5,
  postGap: 1,
  /** With less than this share of its usual area, an object's pieces are what an obstacle leaves, and stay one. */
  splitShare: 0.6,

  // Obstacles.
  /** With less than this share of its usual area, an object may be going behind something, and is not learned from. */
  soundShare: 0.82,
  /** With less than this, its whole box is reported in place of the part that shows. A stride takes away less. */
  wholeShare: 0.75,
  /** It has simply become smaller if it moves on by this share of its box, with `carriedShare` of its area. */
  carried: 0.2,
  carriedShare: 0.5,
  /** Meanwhile the logarithm of that area changes by less than this. */
  steadyArea: 0.15,
  /** Below this many sizes a second, an object is at rest. */
  restingSpeed: 0.3,

  // Matching.
  /** How far a blob may be from the expected place: in sizes, plus pixels for the noise of a small outline. */
  nearReach: 0.6,
  jitter: 2,
  /** The factor by which its area may differ. Two objects together are more. */
  alikeRatio: 1.5,
  /** What wholly other colours cost, against 1 for a match at the limit of its reach. */
  colourCost: 2,
  /** The share of a template that must lie on a blob for the object to be in it. */
  touching: 0.25,
  /** A blob that another track has taken counts for this share. */
  takenBlob: 0.5,
  /** How far an object may leap: in sizes, or for a small one as a share of the picture's mean side. */
  farReach: 1.5,
  longestStride: 0.08,
  /** The factor by which its area may then differ. */
  distantRatio: 2,
  /** A newcomer that leaps needs this many more frames to be believed, since in rain some drops line up by chance. */
  leapProof: 2,
  /** Below this many frames a second, anything leaps. An animal then may, and so may this share of the picture. */
  sparseRate: 5,
  leapingShare: 0.002,
  /** An object is covered if less than this share of it is its own, or `enclosed` of its box is in a larger one's. */
  ownShare: 0.15,
  enclosed: 0.8,

  // What counts.
  /** An object has travelled once it has moved by this share of its width or height. */
  travel: 0.5,
  /** And by these shares of the picture's mean side, the second for a speck among larger things. Tape flutters less. */
  leastTravel: 0.02,
  leastWalk: 0.05,
  /** With less than this share of the area of what moves in the scene, a thing that stays put is a speck. */
  speck: 0.2,
  /** No speck covers more than this share of the picture. A distant car does. */
  speckShare: 0.001,
  /** From this share of the picture, an object makes an event without travelling. A clock's digits cover less. */
  notableShare: 0.01,

  // Animals. A track's weight is its area times its contrast.
  /** A track must outweigh an animal's by this factor to take its number. Animals of one kind differ by less. */
  incumbency: 1.6,
  /** With less than this share of an animal's weight, a track is a dropping or a reflection. */
  lightest: 0.25,
  /** What is left of the weight of a track that has not moved, is cut by the picture's edge, or stays covered. */
  doubt: 0.4,

  // Times.
  /** Until an object is believed. Raindrops and insects are gone sooner. */
  confirmSeconds: 0.2,
  /** Until its size is known. */
  settleSeconds: 0.5,
  /** For which its pieces lie side by side before they are two objects. */
  apartSeconds: 0.1,
  /** For which it may be hidden by the scene, or covered by another object: about the time to walk past a tree. */
  hiddenSeconds: 2,
  coveredSeconds: 1.5,
  /** For which a part of it may be hidden, before the rest is taken for all there is. */
  lossSeconds: 4,
  /** Over which velocity is averaged: a step of a walk, or longer where the place is only inferred. */
  velocitySeconds: 0.25,
  doubtfulSeconds: 1.5,
  /** Over which shape and colours are averaged. */
  shapeSeconds: 0.3,
  /** Over which objects that touch follow the size of their blob. */
  growSeconds: 3,
  /** Over which the scene's usual size of object, and a missing animal's weight, are remembered. */
  forgetSeconds: 3,
  /** The most that one frame adds to any average, however low the rate. */
  fastestRate: 0.6,
};

/** The times of the tuning at one frame rate: as frames, or as the share that a frame adds to an average. */
export type Pace = Record<`${'confirm' | 'settle' | 'loss' | 'apart' | 'hidden' | 'covered'}Frames`, number> &
  Record<`${'velocity' | 'doubtful' | 'shape' | 'grow' | 'forget'}Rate`, number> & {
    /** In sizes a frame. */
    restingSpeed: number;
    /** How much further things leap at this rate, and from what share of the picture a leap raises no doubt. */
    leapScale: number;
    leapingShare: number;
  };

/** An object that lasts `minEvent` seconds must be believed by then. */
export function paceOf(fps: number, minEvent: number, hasAnimals: boolean): Pace {
  const frames = (seconds: number, least: number): number => Math.max(least, Math.round(seconds * fps));
  const rate = (seconds: number): number => Math.min(TUNING.fastestRate, 1 - Math.exp(-1 / (seconds * fps)));
  return {
    confirmFrames: Math.min(TUNING.lookAhead, frames(Math.min(minEvent, TUNING.confirmSeconds), 2)),
    settleFrames: frames(TUNING.settleSeconds, 3),
    lossFrames: frames(TUNING.lossSeconds, 3),
    apartFrames: frames(TUNING.apartSeconds, 1),
    hiddenFrames: frames(TUNING.hiddenSeconds, 3),
    coveredFrames: frames(TUNING.coveredSeconds, 3),
    velocityRate: rate(TUNING.velocitySeconds),
    doubtfulRate: rate(TUNING.doubtfulSeconds),
    shapeRate: rate(TUNING.shapeSeconds),
    growRate: rate(TUNING.growSeconds),
    forgetRate: rate(TUNING.forgetSeconds),
    restingSpeed: TUNING.restingSpeed / fps,
    leapScale: Math.sqrt(Math.max(1, (2 * TUNING.sparseRate) / fps)),
    leapingShare: fps >= TUNING.sparseRate ? Infinity : hasAnimals ? 0 : TUNING.leapingShare,
  };
}

export const objectsDelay = (live = false): number => (live ? 0 : TUNING.lookAhead);
