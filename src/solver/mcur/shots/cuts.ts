// Decides, frame by frame, whether there is a scene, and whether it is still the same view.
import type { Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import { brightPlane, type Grid } from '../image/grid.js';
import { allocatePlanes, copyPlanes, type Planes } from '../image/planes.js';
import { type Pose, STILL } from '../../../frames/pose.js';
import type { Target } from '../registration/reference.js';
import { blankness, edgeCorrelation } from './appearance.js';
import { CameraTrack, shareOfSide } from './camera-track.js';
import { KeyFrame, type Sighting } from './key-frame.js';
import * as tuning from './tuning.js';

export interface Label {
  /** Undefined for a blank frame. */
  view?: number;
  /** From the view's first frame to this one, as far as it is known. */
  pose: Pose;
  travelling?: boolean;
  /** The frame belongs to a change from one view to another, and shows neither. */
  between?: boolean;
}

type Held = { label: Label }[];

function mute(held: Held, frames: number): void {
  for (const each of held.slice(Math.max(0, held.length - frames))) each.label = { ...each.label, between: true };
}

export class CutFinder {
  /** The views that are remembered, the current one last. */
  private readonly tracks: CameraTrack[] = [];
  private views = 0;
  private readonly heap: Heap;
  private readonly recent: KeyFrame[];
  /** A frame that may stand for the next view, and the number of frames that have shown it so far. */
  private readonly candidate: KeyFrame;
  private settled = 0;
  /** Frames since the current view was last found, and whether it went from one frame to the next. */
  private lost = 0;
  private wentAtOnce = false;
  /** The frame before, and what it was. */
  private readonly previous: Planes;
  private previousKind: 'clear' | 'covered' | 'blank' | 'noise' = 'blank';

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly mostViews: number,
  ) {
    const heap = (this.heap = job.workspace.heap);
    [this.candidate, ...this.recent] = [0, 1, 2].map(() => new KeyFrame(heap, heap, grid));
    this.previous = allocatePlanes(heap, { ...grid.thumbnail, channels: 1 });
  }

  /** Labels the next frame. It may change the labels of the frames that are `held`, which came just before it. */
  see(frame: Target, held: Held): Label {
    const label = this.judge(frame, held);
    copyPlanes(this.heap, brightPlane(frame.thumbnail), this.previous);
    return label;
  }

  private judge(frame: Target, held: Held): Label {
    const track = this.tracks.at(-1);
    const sighting = track?.follow(frame);
    const blank = this.blankKind(frame, track, sighting);
    if (blank) {
      if (this.wentAtOnce) mute(held, Math.min(this.lost, tuning.SETTLED.cut));
      [this.previousKind, this.settled, this.lost] = [blank, 0, 0];
      return { pose: STILL };
    }
    if (!track || !sighting) return this.cut(frame, held, Number(this.previousKind === 'noise'));

    // A damaged picture may have become a view, which the sound one then resembles well enough.
    const before = this.tracks.at(-2);
    const isBetter =
      before &&
      sighting.share < tuning.WELL_SEEN &&
      before.home.shareInPlace(frame) > sighting.share + 2 * tuning.LOST_SHARE;
    if (isBetter && before.resumes(frame)) {
      this.lost++;
      return this.cut(frame, held, 0);
    }

    // A stray picture or two, between frames that show the view well.
    if (this.wentAtOnce && this.lost < tuning.SETTLED.cut && sighting.share >= tuning.WELL_SEEN) mute(held, this.lost);
    this.lost = sighting.pose ? 0 : this.lost + 1;
    if (this.lost === 1) this.wentAtOnce = this.isSudden(frame, sighting);
    this.previousKind = sighting.clarity >= tuning.WELL_SEEN ? 'clear' : 'covered';
    const isSudden = this.wentAtOnce && this.lost > 0 && this.lost <= 2 * tuning.SETTLED.cut;
    const needed = isSudden ? tuning.SETTLED.cut : this.framesToSettle(track, frame);
    this.settled = needed === undefined ? 0 : this.showsCandidate(frame, isSudden) ? this.settled + 1 : 1;
    if (this.settled >= (needed ?? Infinity) || this.lost >= tuning.GIVEN_UP)
      return this.cut(frame, held, this.settled - 1);
    if (this.settled === 1) this.candidate.take(frame);
    // A live run cannot wait to see what a still picture that hides the view turns out to be.
    const isPending = isSudden || (this.lost > 0 && this.settled >= tuning.SETTLED.cut);
    return { ...this.labelOf(track), between: this.job.settings.live && isPending };
  }

  private blankKind(frame: Target, track?: CameraTrack, sighting?: Sighting): 'blank' | 'noise' | undefined {
    const blank = sighting?.clarity ? undefined : blankness(this.heap, this.grid, frame);
    if (blank !== 'noise') return blank && !track?.home.isPlainLike(frame) ? 'blank' : undefined;
    // Noise that stays from frame to frame is a texture.
    const stays = edgeCorrelation(this.heap, this.previous, brightPlane(frame.thumbnail), 0) > tuning.SAME_EDGES;
    return stays || sighting?.pose ? undefined : 'noise';
  }

  /** An object takes a few frames to cover the view, and a camera to swing away from it. A cut takes none. */
  private isSudden(frame: Target, { hasOtherMode }: Sighting): boolean {
    if (hasOtherMode) return true;
    if (this.previousKind === 'covered' || this.tracks.at(-1)!.home.isBlindedIn(frame)) return false;
    const plane = brightPlane(frame.thumbnail);
    return this.previousKind !== 'clear' || edgeCorrelation(this.heap, this.previous, plane, 3) < tuning.SAME_EDGES;
  }

  private labelOf({ view, pose, travelling }: CameraTrack): Label {
    const { camera = 'auto' } = this.job.settings;
    return { view, pose, travelling: camera === 'auto' ? travelling : camera === 'moving' };
  }

  /** How long the picture must hold still to be a new view. Undefined while nothing suggests one. */
  private framesToSettle(track: CameraTrack, frame: Target): number | undefined {
    const { knocked, changed, travelled } = tuning.SETTLED;
    const { camera } = this.job.settings;
    if (this.lost > 0) return track.home.isBlindedIn(frame) ? undefined : track.travelling ? knocked : changed;
    if (track.distance < tuning.KNOCK || track.rest === 0 || camera === 'moving') return undefined;
    if (track.travelling && camera !== 'fixed') return travelled;
    // A camera that shakes or creeps comes to rest a little off its place, which registration takes care of.
    return track.restless || !track.wasJolted ? (track.distance > tuning.SWAY ? changed : undefined) : knocked;
  }

  private showsCandidate(frame: Target, mayMove: boolean): boolean {
    if (this.settled === 0) return false;
    const { pose, share } = this.candidate.sight(frame);
    if (!pose || mayMove) return pose !== undefined;
    const isWhole = share >= tuning.WELL_SEEN || this.candidate.resemblesBroadly(frame, tuning.STILL_EDGES);
    return isWhole && shareOfSide(this.grid, pose) < tuning.KNOCK / 2;
  }

  /** Goes on in the view that `frame` shows, a known one or a new one, from `earlier` frames ago. */
  private cut(frame: Target, held: Held, earlier: number): Label {
    const { tracks, grid, heap } = this;
    const left = tracks.at(-1);
    const known = tracks.slice(0, -1).findLast((track) => track.resumes(frame));
    if (known) tracks.push(...tracks.splice(tracks.indexOf(known), 1));
    else {
      const key = tracks.length >= this.mostViews ? tracks.shift()!.home : new KeyFrame(heap, heap, grid);
      tracks.push(new CameraTrack(this.views++, key.take(frame), this.recent, grid));
    }
    const label = this.labelOf(tracks[tracks.length - 1]);
    // A knock's first frame is the one in which the camera arrived.
    const isThere = ({ view, pose }: Label): boolean =>
      view === left?.view && shareOfSide(grid, pose, left?.pose) < Math.min(shareOfSide(grid, pose), 2 * tuning.KNOCK);
    const arrived =
      left && this.lost === 0 ? held.length - 1 - held.findLastIndex(({ label }) => !isThere(label)) : earlier;
    mute(held, this.lost - 1);
    for (const each of held.slice(Math.max(0, held.length - arrived))) each.label = label;
    [this.lost, this.settled, this.previousKind] = [0, 0, 'clear'];
    return label;
  }
}
