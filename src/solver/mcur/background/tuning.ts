// How a view's empty scene is learned and kept. Levels run from 0 to 255.

/** Frames that a plate is taken from. The quantile kernel takes up to 127. */
export const MOST_SAMPLES = 80;
/** The longest stretch that they are spread over, in frames. A pipe is kept waiting for 12 s of video at most. */
export const FILE_HORIZON = 2048;
export const PIPE_HORIZON = 300;
/** Views whose models are kept, where the memory allows. A camera on patrol has about this many stops. */
export const MOST_VIEWS = 8;
/** Frames. Sampling ends once the view has not been seen for so long. A jam may hide it for a few seconds. */
export const LONGEST_MISS = 250;
/** A sample that is not recognised is taken all the same if more than this share of the view's patches are in place. */
export const GLIMPSED = 0.05;
/** A sample is left out with this share more of clipped pixels than the better ones, or this share of their level. */
export const MORE_CLIPPED = 0.1;
export const TOO_DIM = 0.35;

/** Frames of each block on which the plate is checked. One good frame is enough, since objects may cover the others. */
export const PROBES = 8;
/** Shares of a frame's cells. A plate that explains less is wrong, and a new one must explain more to replace it. */
export const POORLY_EXPLAINED = 0.3;
export const WELL_EXPLAINED = 0.7;
/** The same for the user's plate, whose misfit is not taken for noise. Plain cells match almost any plate. */
export const POORLY_EXPLAINED_BY_GIVEN = 0.2;

/** A moving camera's frames share a plate while that has at most this many times their area, up to so many frames. */
export const MOST_CANVAS_AREA = 2;
export const CANVAS_BLOCK = 32;
/** The samples of such a plate, and the frames before and after the block that they are spread over. */
export const CANVAS_SAMPLES = 32;
export const CANVAS_REACH = 72;
/** Samples. A cell that fewer have seen is not known well enough to show foreground. */
export const FEWEST_SIGHTINGS = 4;
/** The panorama's largest area, in frames and within bounds in pixels. Beyond that it is halved. */
export const PANORAMA_FRAMES = 12;
export const PANORAMA_PIXELS = { least: 2_000_000, most: 10_000_000 };
/** Pixels by which a plate of new ground may be bent towards a plain shift. That hardly blurs, and undoes the drift. */
export const MOST_STRAIGHTENING = 2;

/** Frames of a live view for which masks stay empty. Its plate is learned anew each time it is this much older. */
export const LIVE_MUTED = 6;
export const LIVE_GROWTH = 1.4;
/** The frames that a live view keeps to learn from, and how long a live moving camera's plate serves. */
export const LIVE_SAMPLES = 48;
export const LIVE_CANVAS_AGE = 6;

/** The tolerance is this many times the usual distance between quiet cells, plus these levels in a bright picture. */
export const NOISE_TOLERANCE = 1.5;
export const LEAST_TOLERANCE = 1.5;
/** The share of the cells that is taken to be quiet, and the pairs of samples that it takes to tell. */
export const QUIET_SHARE = 0.35;
export const MOST_PAIRS = 48;
/** In a dense crowd, only adjacent samples show the same cell empty. So their distance bounds that of the others. */
export const MOST_OVER_ADJACENT = 1.3;
/** But a codec repeats what is still, and this many levels may show only between samples that are far apart. */
export const CODEC_DRIFT = 1;
/** In a cell that keeps moving, a sample shows an object if it is this many times farther from the guide than usual. */
export const UNUSUAL = 2.2;

/** Samples close in time agree on anything slow, so their word counts in full only from this share of all apart. */
export const NEIGHBOUR_SPAN = 0.125;
/** Passers-by seldom agree with one another, so the scene is among a cell's first few modes. */
export const MODES_PER_CELL = 4;
/** In tolerances: samples this near to a mode show it, and those further off than `DISTINCT` may show another. */
export const SHOWING = 1.5;
export const DISTINCT = 3;

/** A cell is beyond doubt if its second mode has less than this share of the first one's votes. */
export const UNCONTESTED = 0.1;
/** With fewer votes than this, a mode was seen only once. */
export const LEAST_VOTES = 0.3;
/** What a mode's votes count for if it is never seen with the neighbours' modes. */
export const UNSEEN_WEIGHT = 0.003;
/** The surest choices are made first, so that the scene surrounds a doubtful place before that can spread. */
export const CERTAINTIES = [0.9, 0.8, 0.7, 0.6, 0];

/** A pixel shows something else when it is off by this many tolerances, plus a test's `levels`. */
export const CHANGE_TOLERANCES = 2;
/** The most that the empty scene changes by itself, on average, in tolerances. */
export const STILLNESS = 0.8;
/**
 * Or, since changing light is never divided out exactly, a share of its difference from the plate: so many times the
 * light's own change, up to a limit. In steady light, a mode that changes at all is something plain that moves.
 */
export const DRIFT_PER_LIGHT_CHANGE = 5;
export const MOST_DRIFT = 0.1;
/** The fewest steps across an outline that make a verdict. */
export const SHORTEST_OUTLINE = 6;

/** The share of the samples for which a mode must last to challenge the plate in each test. */
export const CHALLENGES = [
  { share: 0.1, test: 'lasting' },
  { share: 0.025, test: 'brief' },
] as const;
/** Removing part of a ghost can lay bare the outline of the rest. */
export const GHOST_SWEEPS = 3;
/** Samples that may each clear a ghost from the cells that keep moving. */
export const SINGLE_CHALLENGES = 6;

/** The share of samples, nearest to the usual brightness, that the light is taken from. */
export const USUAL_SHARE = 0.5;
/** The same where the light follows the cover entirely. */
export const EMPTIEST_SHARE = 0.1;
/** A mean, then steps with residuals clipped to these, so that shadows that come and go leave no smudge. */
export const USUAL_LIMITS = [Infinity, 0.03, 0.02, 0.01, 0.01];

/** Samples in which objects are sought, to see whether the plate has taken one in. Each costs as much as a frame's mask. */
export const CLASSIFIED_SAMPLES = 20;

/** A pixel's noise is the distance from the plate within which this share of its samples lie. */
export const NOISE_QUANTILE = 0.8;

/** Frames of a block whose median says what it shows, and those from which its noise is measured. */
export const MODE_SAMPLES = 5;
export const NOISE_SAMPLES = 24;
/** Frames between measurements of the noise, which changes with wind and with the camera's gain. */
export const NOISE_PERIOD = 2048;
/** A model stores each plate whole, so small changes wait until this share of the time to absorb has passed. */
export const CHANGE_PERIOD = 0.1;
/** A change of more than this share of the cells does not wait. */
export const URGENT_SHARE = 0.005;
/** A plate taken in light this much dimmer, in logarithms, lacks the detail that can now be seen. */
export const MUCH_BRIGHTER = 0.5;

/** Frames. A shorter block is too little to learn from. */
export const SHORTEST_BLOCK = 3;
/** A live run keeps one frame in so many until it has seen a block's worth. */
export const LIVE_GAP = 3;

/** A new mode may be hidden by passers-by for this share of its age without starting over. */
export const HIDDEN_SHARE = 0.25;
/** A mode holds while it differs from itself by less than this share of its difference from the plate. */
export const STEADY_SHARE = 0.35;

/** The share of a frame's side by which a live moving camera's plate reaches beyond it. */
export const CANVAS_MARGIN = 0.1;

/** A plate's weight where all of its samples agree. Several such make the most that a pixel can have, 255. */
export const FULL_WEIGHT = 48;
/** A plate that would cover this many times its area lies almost edge-on to the panorama's plane, and is left out. */
export const MOST_STRETCH = 16;
