// The records that registration keeps for each patch of 16 × 16 pixels.

export const SIDE = 16;
export const AREA: f64 = 256;
/** Bytes from one record to the next. */
export const RECORD = 128;

/** A patch p of the reference, whose gradients are u = p(x + 1) − p(x − 1) and v = p(y + 1) − p(y − 1). */
@unmanaged
export class Landmark {
  left: i32;
  top: i32;
  /** The mean of p, the root of Σ (p − mean)², Σ u and Σ v. */
  mean: f64;
  spread: f64;
  u: f64;
  v: f64;
  /** Σ (p − mean) · u, and the same with v. */
  pu: f64;
  pv: f64;
  /** 1 plus the squares of both gradients about their means, and their moments as shares of that. */
  detail: f64;
  xx: f64;
  xy: f64;
  yy: f64;
  /** From 0 to 1: its detail, as a share of that and the median detail together. */
  strength: f64;
}

/** What one Lucas–Kanade step says of a landmark, with a gain and an offset of its own. */
@unmanaged
export class Match {
  /** Its centre in the reference. */
  x: f64;
  y: f64;
  /** 1 is a perfect match under some light. It is −2 if the patch falls outside the other picture. */
  correlation: f64;
  /** The length of (dx, dy), as far as its texture can tell: an edge says nothing of a move along it. */
  misplacement: f64;
  /** How far the other picture has it from where the pose says. */
  dx: f64;
  dy: f64;
  /** As the landmark has them. */
  xx: f64;
  xy: f64;
  yy: f64;
  strength: f64;
}

export function landmarkAt(landmarks: usize, index: i32): Landmark {
  return changetype<Landmark>(landmarks + RECORD * index);
}

export function matchAt(matches: usize, index: i32): Match {
  return changetype<Match>(matches + RECORD * index);
}

/** The length of a move, as the texture of a patch sees it. */
export function seenLength(match: Match, dx: f64, dy: f64): f64 {
  return sqrt(max(0, match.xx * dx * dx + 2 * match.xy * dx * dy + match.yy * dy * dy));
}

export function valueAt(values: usize, index: i32): f64 {
  return load<f64>(values + 8 * index);
}
