// How the camera's pose is found. Distances are in pixels of the picture at hand unless they say otherwise.

/** A patch's side. The kernel relies on it. */
export const PATCH_SIDE = 16;
/** Patches across and down a picture, one from each tile, so that no single object can supply most of them. */
export const COARSE_TILES = { across: 8, down: 6 };
export const FINE_TILES = { across: 12, down: 9 };
/** Places tried along each side of a tile, of which the most detailed is kept. */
export const TRIES_PER_SIDE = 3;
/** Mean squared gradient, in levels². Below it, a patch holds little but rounding. */
export const LEAST_DETAIL = 4;
/** Pixels. The pose is refined in a copy no larger than this, where a patch still spans some texture. */
export const MOST_FINE_PIXELS = 600_000;

/** The correlation above which a patch shows the same thing in both pictures. */
export const MATCHED = 0.6;
/** A patch with no more than this has no say in a fit. */
export const LEAST_CORRELATION = 0.2;
/** A matched patch that is nearer than this to where a pose puts it agrees with that pose. */
export const IN_PLACE = 0.35;
/** The share of a patch's gradients that must go one way for it to show a move that way. */
export const SEES_DIRECTION = 0.25;
/** Patches. Fewer that agree may do so by chance, or belong to a burnt-in clock. */
export const FEWEST_PATCHES = 6;

/** Pixels of the frame. A smaller move would cost more in blur than it gains, so the frame is left as it is. */
export const NEGLIGIBLE = 0.5;
/** The same for the samples of a plate, which are few and decide how sharp it is. */
export const NEGLIGIBLE_IN_SAMPLES = 0.35;
/** Frames. While the camera seems to rest, one in so many is registered. */
export const PROBE_GAP = 5;
/** A patch is still if it is off by less than this share of a negligible move. */
export const STILL_PATCH = 0.3;
/** The camera is still if this share of the matched patches are. Leaves and passers-by may move all the others. */
export const STILL_SHARE = 0.35;
/** A move must have this share of the patches in place, and must suit this many patches for each that it spoils. */
export const LEAST_SHARE = 0.2;
export const MOVE_ADVANTAGE = 5;
/** The patches that agree must be spread this far, as a share of the spread of all. One object's are not. */
export const LEAST_SPREAD = 0.55;
/** They must span this share of the picture's width to show that the camera has left its place. */
export const SCENE_SPAN = 0.75;
/** A pose that is farther from the guess must have this many times as many patches in place. */
export const BETTER = 1.15;
/** The most that a turn, zoom or shear may move a corner from the guess, as a share of the longer side. */
export const MOST_DISTORTION = 0.08;
/** With less than this share of the patches in place, the guess was poor, and a wide search follows. */
export const GOOD_SHARE = 0.45;
/** The reach of that search, as a share of the longer side. */
export const REACH = 0.12;

/** Gauss–Newton steps at one scale, and the move of a corner at which they stop. */
export const MOST_STEPS = 7;
export const CONVERGED = 0.15;
/** Rounds of reweighting in each step, and the misplacement below which a patch always counts in full. */
export const REWEIGHTINGS = 4;
export const LEAST_SCATTER = 0.08;
/** Shares of the total weight that hold back a shift, a turn or zoom, a shear and a tilt, where the patches say little. */
export const DAMPING = { shift: 0.0005, linear: 0.0005, shear: 0.005, perspective: 0.003 };
