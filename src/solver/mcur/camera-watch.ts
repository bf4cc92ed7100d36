import type { SolveJob } from '../method.js';
import { immediate, type Stage } from '../stage.js';
import type { Grid } from './image/grid.js';
import type { LitFrame } from './frames.js';

/** A camera that stays this far from its place, as a share of the longer side, is no longer shaking about it. */
const FARTHEST_SHAKE = 0.04;
/** With less of the plate's usual texture in view than this, the frame shows some other scene. */
const LEAST_RECOGNISED = 0.12;
/** A plate with less texture than this share of cells cannot be recognised in the first place. */
const LEAST_TEXTURE = 0.05;
/** Something passing close to the lens hides the scene for fewer frames in a row than this. */
const LASTING_FRAMES = 12;

/** Warns, once each, of a pan and of a cut: the model holds for neither. */
class CameraWatch {
  private readonly troubles = {
    moved: { frames: 0, from: 0, told: false },
    lost: { frames: 0, from: 0, told: false },
  };

  constructor(
    private readonly grid: Grid,
    private readonly warn: (message: string) => void,
  ) {}

  see({ sample: frame, stamp: { number }, view: { texture } }: LitFrame): void {
    const { width, height } = this.grid.full;
    const away = Math.hypot(frame.shift.x, frame.shift.y) / 16 > FARTHEST_SHAKE * Math.max(width, height);
    const lost = texture >= LEAST_TEXTURE ? frame.recognised < LEAST_RECOGNISED * texture : !frame.known;
    this.note('moved', away, number, 'the camera pans or has been moved');
    this.note('lost', lost, number, 'the scene cuts, the camera pans or the view is blocked');
  }

  private note(kind: 'moved' | 'lost', present: boolean, number: number, cause: string): void {
    const trouble = this.troubles[kind];
    trouble.frames = present ? trouble.frames + 1 : 0;
    if (trouble.frames === 1) trouble.from = number;
    if (trouble.frames < LASTING_FRAMES || trouble.told) return;
    trouble.told = true;
    this.warn(
      `${cause} at frame ${trouble.from}, so the results are unreliable there; run each fixed shot alone, with --start and --end`,
    );
  }
}

export function cameraWatch(job: SolveJob, grid: Grid): Stage<LitFrame, LitFrame> {
  const watch = new CameraWatch(grid, job.warn);
  return immediate(async function* (frames) {
    for (const frame of frames) watch.see(frame);
    yield frames;
  });
}
