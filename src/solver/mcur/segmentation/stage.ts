import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { LitFrame, MaskedFrame } from '../frames.js';
import { inTurn, invert, isStill } from '../image/pose.js';
import type { Blobs } from './blobs.js';
import type { MaskSettings } from './detect.js';
import { Persistence } from './persistence.js';
import { searchBlock } from './search.js';

function runsOfObjects({ runs }: Blobs, isObject: boolean[]): Uint16Array {
  const kept = new Uint16Array((3 * runs.length) / 4);
  let length = 0;
  for (let at = 0; at < runs.length; at += 4) {
    for (let part = 0; part < 3 && isObject[runs[at + 3]]; part++) kept[length++] = runs[at + part];
  }
  return kept.subarray(0, length);
}

/** Finds what differs from the background in each frame of a block, and keeps what behaves as an object does. */
export class Segmentation implements Stage<LitFrame, MaskedFrame> {
  readonly delay = 0;
  private readonly settings: MaskSettings;
  private readonly persistence: Persistence;
  private shot = -1;

  constructor(private readonly job: SolveJob) {
    const { threshold, minArea, roi } = job.settings;
    const region = roi && job.workspace.heap.allocateBytes(roi.length);
    region?.set(roi!);
    this.settings = { threshold, minArea, roi: region?.byteOffset };
    this.persistence = new Persistence(job.format);
  }

  async *push(block: LitFrame[]): AsyncIterable<MaskedFrame[]> {
    const { job, settings, persistence } = this;
    const [{ view, shot }] = block;
    if (shot.index !== this.shot) persistence.forget();
    this.shot = shot.index;
    const frames = block.map((frame) => ({
      ...frame,
      toScene: view?.toPanorama && inTurn(invert(frame.pose), view.toPanorama),
    }));
    if (!view || !job.wanted.mask) return yield frames;

    yield await job.timed('mask', async () => {
      const samples = block.map(({ sample, muted }) => (muted ? undefined : sample));
      const found = await searchBlock(job, { scene: view.scene, settings, samples });
      const verdicts = persistence.judge(
        frames.map(({ toScene, pose }, index) => ({
          blobs: found[index].blobs,
          toScene: toScene ?? (isStill(pose) ? undefined : invert(pose)),
        })),
      );
      return frames.map((frame, index) => ({ ...frame, runs: runsOfObjects(found[index], verdicts[index]) }));
    });
  }

  async *flush(): AsyncIterable<MaskedFrame[]> {}
}
