// How frames are sorted into shots. Levels are those of a thumbnail, from 0 to 255.

/** A pixel stands out from a featureless frame when it is off by this many deviations, and by this many levels. */
export const FEATURE_DEVIATIONS = 6.5;
export const FEATURE_LEVELS = 5;
/** A featureless frame is too dark or too bright to read beyond these levels, if it varies by less than the third. */
export const DARK = 32;
export const WHITE = 250;
export const UNREADABLE_DEVIATION = 5;
/** Levels between neighbours in the frame itself. A camera's plain floor has more grain, and a made-up colour less. */
export const LEAST_GRAIN = 0.2;
/** Pure noise varies by more levels than this, and leaves less than this share of that in the means of cells. */
export const NOISE_DEVIATION = 5;
export const NOISE_IN_CELLS = 0.6;
/** Two pictures whose edges correlate by more than this show the same thing. */
export const SAME_EDGES = 0.45;
/** By more than this, nothing has moved between them. */
export const STILL_EDGES = 0.85;

/** Colour counts as there above this share of the brightness, and as gone below this share of what it was. */
export const COLOURFUL = 0.02;
export const COLOUR_GONE = 0.2;
/** The share of clipped pixels from which a frame's colour says nothing. */
export const MUCH_CLIPPED = 0.25;

/** A view is lost with less than this share of the patches that usually agree, and well seen with the second. */
export const LOST_SHARE = 0.15;
export const WELL_SEEN = 0.5;
/** Frames after which a well seen frame becomes the key, so that the key follows the light and the parked cars. */
export const KEY_AGE = 100;
/** A moving camera needs a new key once this share of its patches agree, or it has moved by this share of a side. */
export const KEY_WORN = 0.35;
export const KEY_REACH = 0.08;

/** Pixels of the frame. Shots are told apart without regard to a smaller move. */
export const UNNOTICED = 1;
/** Shares of the longer side: a lasting move of more than the first is a knock, and one beyond the second no shake. */
export const KNOCK = 0.004;
export const FARTHEST_SHAKE = 0.1;
/** A camera is away from its place beyond this share, plus so many times its jitter from frame to frame. */
export const SWAY = 0.03;
export const SWAY_PER_JITTER = 4;
/** Frames in motion, after which a camera that is away is travelling, and was not just knocked. */
export const TRAVEL_FRAMES = 12;
/** Frames that a new picture must hold still to be a new view, by what went before. */
export const SETTLED = { cut: 3, knocked: 10, changed: 30, travelled: 250 };
/** Frames after which a lost view is given up, whatever has taken its place. */
export const GIVEN_UP = 250;
/** A frame whose levels are within this many of a plain view's shows that view, even if it is featureless. */
export const SAME_LEVEL = 12;
/** Frames. Once a key has been missed for so many, it is sought widely only in one of so many. */
export const PATIENCE = 8;
