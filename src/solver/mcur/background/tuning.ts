// How a view's empty scene is learned and kept. Levels run from 0 to 255.

/** Frames that a plate is taken from. The quantile kernel takes up to 127. */
export const MOST_SAMPLES = 80;
/** The longest stretch that they are spread over, in frames. A pipe is kept waiting for 12 s of video at most. */
export const FILE_HORIZON = 2048;
export const PIPE_HORIZON = 300;
/** Views whose models are kept, where the memory allows. A camera on patrol has about this many stops. */
export const MOST_VIEWS = 8;
/** Sampling ends after this many samples in a row show something else, since the shot has then most likely ended. */
export const MOST_MISSES = 12;
/** A sample is left out with this share more of clipped pixels than the better ones, or this share of their level. */
export const MORE_CLIPPED = 0.1;
export const TOO_DIM = 0.35;

/** Frames of each block on which the plate is checked. One good frame is enough, since objects may cover the others. */
export const PROBES = 8;
/** Shares of a frame's cells. A plate that explains less is wrong, and a new one must explain more to replace it. */
export const POORLY_EXPLAINED = 0.3;
export const WELL_EXPLAINED = 0.7;

/** A moving camera's frames share a plate while that has at most this many times their area, up to so many frames. */
export const MOST_CANVAS_AREA = 2;
export const CANVAS_BLOCK = 32;
/** The samples of such a plate, and the frames before and after the block that they are spread over. */
export const CANVAS_SAMPLES = 32;
export const CANVAS_REACH = 72;
/** Samples. A cell that fewer have seen is not known well enough to show foreground. */
export const FEWEST_SIGHTINGS = 4;
/** The panorama's largest area, in frames and in pixels. Beyond that it is halved. */
export const PANORAMA_FRAMES = 12;
export const PANORAMA_PIXELS = 10_000_000;

/** Frames of a live view for which masks stay empty. Its plate is learned anew each time it is this much older. */
export const LIVE_MUTED = 6;
export const LIVE_GROWTH = 1.4;
/** The frames that a live view keeps to learn from, and how long a live moving camera's plate serves. */
export const LIVE_SAMPLES = 48;
export const LIVE_CANVAS_AGE = 6;
