import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { immediate, type Stage } from '../../stage.js';
import type { RegisteredFrame, ViewFrame } from '../frames.js';
import { frameThumbnail, type Grid } from '../image/grid.js';
import { copyPlanes, planesAt, type Shift } from '../image/planes.js';
import { measureShift, registeredThumbnail, type ShiftReference } from './shift.js';

interface Registering {
  grid: Grid;
  landmarks: ShiftReference;
  frames: { address: Address; attachment: Address }[];
}

const registerFrame = defineTask(import.meta.url, function registerFrame(heap, job: Registering, index): Shift {
  const { grid } = job;
  const { address, attachment } = job.frames[index];
  const thumbnail = frameThumbnail(heap, grid, address, planesAt(grid.thumbnail, attachment));
  const shift = measureShift(heap, grid, job.landmarks, address, thumbnail);
  copyPlanes(heap, registeredThumbnail(heap, grid, thumbnail, shift), thumbnail);
  return shift;
});

/** Finds where the camera was, against the plate. */
export function registration(job: SolveJob, grid: Grid): Stage<ViewFrame, RegisteredFrame> {
  return immediate(async function* (frames) {
    const places = frames.map(({ address, attachment }) => ({ address, attachment }));
    const registering = { grid, landmarks: frames[0].view.scene.landmarks, frames: places };
    const shifts = await job.timed('fit', () =>
      job.workspace.map(registerFrame, registering, frames.length, job.signal),
    );
    yield frames.map((frame, index) => ({ ...frame, shift: shifts[index] }));
  });
}
