// How the classifier is run. Its weights were trained with these, so a change needs new weights. Levels run to 255.

/**
 * The classifier looks only around cells of 8 × 8 working pixels that differ: those in which the residual exceeds three
 * times its noise plus `floor` levels by more than `least` times the frame's noise in all. One bright pixel or many faint ones will do.
 */
export const DIFFERS = { floor: 1, least: 8 };
/** Seconds from a frame to the two that it is compared with. Objects move in that time, and rain is gone. */
export const NEIGHBOUR_LAG = 0.1;
/** Frames. A fast camera's lag is no longer, which bounds the frames that are kept. */
export const LONGEST_LAG = 6;
/** Nats of evidence that a pixel needs beyond even odds, for each doubling of `--threshold`. */
export const NATS_PER_DOUBLING = 3;
/** Pixels. The smallest object, unless `--min-area` says otherwise. */
export const LEAST_AREA = 3;
