// How objects are told from the background. Levels run from 0 to 255, and `--threshold` multiplies every threshold.

/** Margins, as multiples of a pixel's noise. */
export const LUMA_MARGIN = 2.2;
export const CHROMA_MARGIN = 2;
/** Halving a picture would halve white noise, but codecs and lenses leave little that is white. */
export const NOISE_LEFT_BY_HALVING = 0.75;
/** The share of the step to its neighbours that a pixel may be off by where the background had to be resampled. */
export const EDGE_SHARE = 0.4;
/** The margin of the strip that a shaken camera sees beyond the plate, whose background is a guess. */
export const GUESSED = 60;
/** The rim of a moving camera's frame that shows no foreground, as a share of a side. It is often dark or smeared. */
export const RIM = 0.006;

/** The differences that an object's own shade and glow reach, in levels in a well exposed picture. */
export const LEVEL_FLOOR = 8;
export const COLOUR_FLOOR = 7;
export const EDGE_FLOOR = 7;
/** They rise by these shares of the background's level and colour, and further where it may be in shade. */
export const LEVEL_SHARE = 0.06;
export const COLOUR_SHARE = 0.2;
export const SHADE_SHARE = 0.3;
/** Those floors hold in full beside a difference of this many levels. Beside less, they fall in step, to this share. */
export const FULL_CONTRAST = 120;
export const LEAST_SCALE = 0.12;
/** A codec smears an object by this share of that difference. Floors cover what the margins do not, up to `most` of theirs. */
export const SMEAR = { share: 0.4, most: 0.5 };
/** How far "beside" reaches, in squares of 16 pixels at the working size. */
export const CONTRAST_REACH = 2;
/** How much the noise of the frame at hand adds to the thresholds. */
export const FRAME_NOISE = 1.3;
/** A pixel stands out alone if its pooled difference is this many times the usual peak of noise, and these levels. */
export const OVER_NOISE = 1.9;
export const LEAST_POOLED = 3.5;
/** The share of the squares that is taken to hold nothing but noise. */
export const QUIET_SHARE = 0.4;
/** Pixels. The smallest object, unless `--min-area` says otherwise. */
export const LEAST_AREA = 3;

/** What takes away more of the light than this is an object, unless the ground's texture shows through it. */
export const DEEPEST_SHADE = 0.5;
/** Even then, a shadow leaves some light. */
export const DEEPEST_SHADOW = 0.82;
/** Shade differs from the background by less than this share of what casts it does. */
export const SHADE_OF_CASTER = 0.3;
/** How much more often slopes must go the ground's way than against it to prove shade. */
export const SHADOW_AGREEMENT = 0.15;
/** A deep shadow must also beat chance by so many standard errors. Neighbouring slopes are far from independent. */
export const CHANCE = 6;
/** Working pixels: the rim that goes with a shadow, and the smallest patch that is worth a verdict. */
export const SHADOW_RIM = 2;
export const SMALLEST_PATCH = 4;
/** Ground with a smaller mean squared difference than this, in levels², has no texture to go by. */
export const LEAST_TEXTURE = 6;
/** Shares of the ground's texture that prove shade, and that prove an object. */
export const TEXTURE_KEPT = 0.6;
export const TEXTURE_GONE = 0.25;
/** A shadow dims the texture with the light. Where this many times as much is left, something is in the way. */
export const TEXTURE_TOO_STRONG = 2;
/** How far noise alone may move that share, in standard errors of the thumbnail's noise. */
export const DOUBT = 4;
/** A patch whose outline fades into the background for less than this share is an object. */
export const MOST_OPEN = 0.3;

/** Neighbourhoods grow with the picture: their radius goes this many times into its mean side. */
export const RADII_PER_SIDE = 100;
/** The share of all possible votes that makes a neighbourhood part of an object. Much of a faint one is lost in the scene. */
export const DENSE = { strong: 0.74, faint: 0.47 };
/** A hole is filled when its pixels have more votes than this on average. */
export const HOLE_VOTES = 0.25;

/** An outline is an object's own if it is this many times as clear as in the background, with a share of the margin. */
export const CLEARER = 1.6;
export const MARGIN_IN_OUTLINE = 0.8;
/** Failing that, this share of its pixels must have levels that nothing near them in the background has. */
export const NOVEL_SHARE = 0.28;
/** That holds only while the log gains are within this of their mean, on average. */
export const UNEVEN_LIGHT = 0.06;
/** Beyond this share of the picture, the number of such pixels need only grow with the root of the area. */
export const LARGE = 0.003;
/** A blob whose slopes go the background's way this much more often than against it is that background in other light. */
export const RELIT = 0.25;
/** An outline must also be this sharp, as a share of the blob's mean difference. Light fades out. */
export const SHARPNESS = 0.35;
/** Frames that a small blob must last if it is bright, as rain and snow are, or faint. */
export const LASTING_FRAMES = 3;
/** The side of a small blob, as a share of the picture's mean side, and the levels below which a blob is faint. */
export const SMALL_SIDE = 0.04;
export const FAINT = 20;
/**
 * A blob below these levels and this multiple of the frame's noise may be a patch that a codec has frozen. It counts
 * once it has moved in so many frames.
 */
export const PATCH = { levels: 25, overNoise: 3, moves: 3 };
/**
 * A blob is grain if two of these hold. It is that weak. It is faint, with a mean difference below `oneSided` of its
 * contrast. It has under `area` pixels, or under the share `novel` of new levels. With `colourVotes` a pixel, it is not.
 */
export const GRAIN = { oneSided: 0.5, area: 6, novel: 0.25, colourVotes: 1.5 };
/** A faint blob with less than this share of the frame's strongest is most likely what a codec has left of that. */
export const SLIGHT_SHARE = 0.55;
/** The share of a step in the light from cell to cell that a pixel there may be off by, and the least that counts. */
export const LIGHT_STEP = { share: 1, least: 0.12 };
/** A blob has travelled once both its ends have gone this share of the mean side, and this share of its own length. */
export const TRAVEL = { side: 0.03, own: 0.4 };
/** It must also have kept its course: the way from start to end, as a share of the way that it went. */
export const STRAIGHTNESS = 0.6;
/** Blobs of successive frames are one thing if they overlap, and one is at most so many times the other in area and in contrast. */
export const MOST_GROWTH = 3;
export const MOST_FADING = 1.6;
/** A speck may leap this share of the mean side in a frame, if it does so steadily. Among more specks none is sought. */
export const FARTHEST_LEAP = 0.06;
export const MOST_SPECKS = 200;
/** A blob that covers this share of the picture is an object whatever else is known. */
export const HUGE = 0.08;

/**
 * One in so many frames is a probe. While the probes are empty, another frame is searched only if a pixel of its
 * thumbnail has changed by `overFloor` times what stands out alone. A weak blob counts above `distinctness`.
 */
export const LULL = { frames: 16, overFloor: 2.5, distinctness: 0.3 };
/**
 * Between probes, a square is searched at full size if a working pixel in it is off by `overFloor` times what stands
 * out alone. Beyond `mostShare` of the squares, all are.
 */
export const FOCUS = { overFloor: 2, mostShare: 0.6 };
