import type { Grid } from '../image/grid.js';
import { inTurn, invert, isStill, type Pose, innerDistance, STILL } from '../../../frames/pose.js';
import type { Target } from '../registration/reference.js';
import type { KeyFrame, Sighting } from './key-frame.js';
import * as tuning from './tuning.js';

/** How far two poses are apart, as a share of the longer side. It is measured in the frame, since the first may be far. */
export function shareOfSide({ format }: Grid, a: Pose, b = STILL): number {
  return a === b ? 0 : innerDistance(inTurn(invert(b), a), STILL, format) / Math.max(format.width, format.height);
}

/** Follows the camera through one view: against a key taken in its place, and while it is away against a recent one. */
export class CameraTrack {
  /** From the view's first frame to the latest one seen. */
  pose = STILL;
  /** Whether the camera has left its place for good. */
  travelling = false;
  /** Frames in which the camera has moved since it was last in its place, and frames since the last of them. */
  moves = 0;
  rest = 0;
  /** Whether it left its place with a jump, and did not just creep. */
  wasJolted = false;
  /** Frames in a row in which it has been farther off than a shake takes it. */
  private away = 0;
  /** Frames in which it has moved, fading. */
  private unrest = 0;
  /** How much its moves have lately differed from one frame to the next, as a share of the longer side. */
  private jitter = 0;
  /** The farthest that such jitter has shown it may sway. */
  private sway = 0;
  private homeAge = 0;
  /** Whether what is seen to move is taken for an object. It stays one, though it fills more of what the key still shares. */
  private followsObject = false;
  /** The recent key's pose. Undefined while the camera is at home. */
  private recentPose?: Pose;
  /** The move that is expected next, and the last one. */
  private step = STILL;
  private lastStep = STILL;

  /** `recent` is room for two keys, which only the current track uses. */
  constructor(
    readonly view: number,
    public home: KeyFrame,
    private readonly recent: KeyFrame[],
    private readonly grid: Grid,
  ) {}

  /** Whether the camera has lately moved for longer than a knock takes. */
  get restless(): boolean {
    return this.unrest > tuning.TRAVEL_FRAMES;
  }

  get distance(): number {
    return shareOfSide(this.grid, this.pose);
  }

  /** Looks for the view in the next frame, and moves on if it is there. */
  follow(frame: Target): Sighting {
    const { grid } = this;
    const seen = this.sight(frame);
    // One thing can show that the camera shakes, but not that it has gone.
    const isAway = seen.pose !== undefined && !this.travelling && shareOfSide(grid, seen.pose) > tuning.SWAY;
    if (seen.clarity > 0) this.followsObject = isAway && (this.followsObject || seen.mayBeObject === true);
    const sighting = isAway && this.followsObject ? { ...seen, pose: STILL, clarity: 0 } : seen;
    const { pose, clarity } = sighting;
    this.homeAge++;
    if (!pose) {
      this.step = STILL;
      return sighting;
    }
    const hasMoved = shareOfSide(grid, pose, this.pose) > tuning.KNOCK / 5;
    const step = inTurn(invert(this.pose), pose);
    // A pan goes on as it went, and a shake does not.
    this.step = !isStill(pose) && shareOfSide(grid, step, this.lastStep) < shareOfSide(grid, step) ? step : STILL;
    this.jitter += (shareOfSide(grid, step, this.lastStep) - this.jitter) / tuning.TRAVEL_FRAMES;
    this.sway = Math.max(this.sway, tuning.SWAY + tuning.SWAY_PER_JITTER * this.jitter);
    this.lastStep = step;
    this.pose = pose;
    this.unrest = this.unrest * (1 - 1 / tuning.SETTLED.travelled) + Number(hasMoved);
    this.rest = hasMoved ? 0 : this.rest + 1;
    this.moves = this.distance < tuning.KNOCK ? 0 : this.moves + Number(hasMoved);
    this.wasJolted = this.moves > 0 && (this.wasJolted || shareOfSide(grid, step) > tuning.KNOCK);
    this.away = this.distance > Math.min(this.sway, tuning.FARTHEST_SHAKE) ? this.away + 1 : 0;
    this.travelling ||= Math.min(this.moves, this.away) >= tuning.TRAVEL_FRAMES;

    // From key to key, a camera that only shakes could be led astray by a lorry, and has nothing to gain.
    const mayLeave = this.travelling || this.sway < tuning.FARTHEST_SHAKE;
    if (!mayLeave) this.recentPose = undefined;
    if (isStill(pose)) {
      this.recentPose = undefined;
      if (this.homeAge >= tuning.KEY_AGE && clarity >= tuning.WELL_SEEN && this.rest >= tuning.SETTLED.knocked) {
        this.recent[1].take(frame).checkAgainst(this.home, STILL);
        [this.home, this.recent[1]] = [this.recent[1], this.home];
        this.homeAge = 0;
      }
    } else if (
      clarity > 0 &&
      mayLeave &&
      (sighting.share < tuning.KEY_WORN || shareOfSide(grid, pose, this.recentPose) > tuning.KEY_REACH)
    ) {
      const [last, next] = this.recent;
      next.take(frame).checkAgainst(this.recentPose ? last : this.home, inTurn(invert(pose), this.recentPose ?? STILL));
      this.recent.reverse();
      this.recentPose = pose;
    }
    return sighting;
  }

  /** Goes on from a frame that shows this view from its very place, if this is one. */
  resumes(frame: Target): boolean {
    const { pose, clarity } = this.home.sight(frame);
    if (!pose || shareOfSide(this.grid, pose) >= tuning.KNOCK || this.travelling || clarity < tuning.WELL_SEEN / 2)
      return false;
    [this.pose, this.step, this.recentPose, this.moves, this.away] = [pose, STILL, undefined, 0, 0];
    return true;
  }

  /** The key at home does not drift, so it has the last word while it is seen well. */
  private sight(frame: Target): Sighting {
    const { recentPose } = this;
    const guess = inTurn(this.pose, this.step);
    const atHome = recentPose && this.travelling ? undefined : this.home.sight(frame, guess, !this.travelling);
    if (!recentPose || (atHome && atHome.share >= tuning.KEY_WORN && !atHome.isInDoubt)) return atHome!;
    const near = this.recent[0].sight(frame, inTurn(invert(recentPose), guess), !this.travelling);
    if (atHome?.pose && ((atHome.share >= near.share && !atHome.isInDoubt) || !near.pose)) return atHome;
    return { ...near, pose: near.pose && inTurn(recentPose, near.pose) };
  }
}
