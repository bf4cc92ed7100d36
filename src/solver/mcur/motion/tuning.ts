// How a background that repeats or drifts is modelled. Sizes are in pixels at the working size, and levels run to 255.

/** A tile's side. The kernels rely on it. */
export const TILE = 32;
/** Tiles along a side of the squares that are cleaned together. An object can hide a tile whole, but seldom all these. */
export const GROUP = 3;

/** A sample matches the plate within so many tolerances. A cell that does so in more than this share stands still. */
export const AT_REST_TOLERANCES = 1.1;
export const MOST_MATCHES = 0.45;
/** A cell never rests if at most this share of its samples match twice running, and all but this share of steps show. */
export const MOST_RESTS = 0.02;
export const QUIETEST_STEP = 0.1;
/** It drifts if its larger steps are under this share of its distance from the plate, and its smaller over this of them. */
export const DRIFT_STEP = 0.4;
export const EVEN_DRIFT = 0.4;
/**
 * In even light, a cell that rests for more than the share `light` of the time has only changing light. One that does
 * so for the share `visit`, and is otherwise `far` times beyond a match, has a visitor.
 */
export const LIT_RESTS = { light: 0.75, visit: 0.15, far: 4 };
/**
 * A cell repeats if it leaves the plate in the share `departures` of the samples, and `share` of those `probes` that
 * differ from the plate are met again, to within `nearness` of that difference, `returns` times a sample.
 */
export const REPEATS = { departures: 0.06, probes: 10, share: 0.5, returns: 0.05, nearness: 0.1 };
/** What moves passes through stages between its extremes: at least this many for each match. An object jumps instead. */
export const STAGES = 0.7;
/** A cell that rests at times, and otherwise lies this many times farther from the plate, has objects passing. */
export const FARTHEST = 5;
/** A neighbour of a moving cell moves too, unless this share of its samples match the plate. */
export const RIM_MATCHES = 0.8;
/** The samples that it takes to tell, and the neighbours that must move as well. */
export const FEWEST_SAMPLES = 16;
export const FEWEST_CELLS = 3;
/** Of the restless cells up to `reach` away, this share must move. Leaves before the lens seem to in a few places. */
export const VOTE = { reach: 5, share: 0.55 };
/** A cell's range of levels leaves out this share of its samples at each end, since objects pass there too. */
export const RANGE_SHARE = 0.06;
/** It is then widened by a share of itself and by some levels. What lies beyond it is an object, and is not fitted. */
export const RANGE_WIDENING = { share: 0.12, levels: 8 };
/** It takes in the ranges of the cells up to two away, but for this share of them at each end. */
export const SHARED_RANGE = 0.15;
/** It may exceed their median range by this share at each end. */
export const OWN_RANGE = 0.25;
/** Levels. Colour that varies less than this is left to the threshold. */
export const LEAST_COLOUR_RANGE = 16;
/** The radius in which most pixels must be beyond their range to be left out, and the rim that goes with them. */
export const OBJECT_RADIUS = 2;
export const OBJECT_RIM = 4;

/** Frames for each temporal pattern that a window may have. With more patterns, a passing object would get one. */
export const FRAMES_PER_PATTERN = 7;
/** A pattern's mean fourth power over its squared mean square: 1.5 for a wave, 3 for noise, more for a brief event. */
export const MOST_PEAKED = 3;
/** Rounds of cleaning beyond `--iterations`, since the first has only the strongest patterns. */
export const EXTRA_ROUNDS = 2;
/** A pixel's residual is clipped at these levels plus so many times its mean size, and ignored at so many limits. */
export const LIMIT = { floor: 1.5, factor: 2, cutOff: 2.5 };
/** A tile is kept if its fit leaves less than this share of its residual. Ripples that never repeat leave more. */
export const MOST_LEFT = 0.65;
/** Blocks for which a group of tiles is left alone after none of them was kept. */
export const PAUSE = 3;
/** Rows and columns taken for each unit of rank. */
export const OVERSAMPLING = 2;
/** A slice is kept if it holds this mean square, in levels², or this share of what the fit leaves anyway. */
export const LEAST_SLICE = { levels: 0.15, share: 0.05 };
/** The slices of all tiles that one window may have. This bounds the model's size. */
export const MOST_SLICES = 768;
/** A fitted pixel's noise in quarter levels, for each level of its mean residual. */
export const NOISE_OF_MEAN = 5.5;
/** Blocks, of which one frame each is kept, after which a long video is searched again for what keeps moving. */
export const WATCHED_BLOCKS = 40;
