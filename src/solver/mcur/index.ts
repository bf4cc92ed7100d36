// The default method: log(X + c) ≈ log(plate + c) + g(t) + L, where L is a robust *_M-CUR. docs/method.md explains it.
import { frameBytes, type Picture } from '../../frames/picture.js';
import { keptBand } from '../band.js';
import type { Method, SolveJob } from '../method.js';
import { McurError } from '../../errors.js';
import { CameraWatch } from './camera-watch.js';
import { backgroundFormat, Emitter } from './emitter.js';
import { FrameQueue } from './frame-queue.js';
import { type Grid, gridFor } from './image/grid.js';
import { type Planes, writeFrame } from './image/planes.js';
import { LightTracker } from './light/tracker.js';
import { lookAhead } from './look-ahead.js';
import { ModelRecorder, renderModel } from './model.js';
import { type Plan, planRun } from './plan.js';
import { estimateScene } from './plate/estimate.js';
import { Upkeep } from './plate/upkeep.js';
import { spreadOver } from './statistics.js';

/** The user's own matrix must have one column for each frame of the clip. */
async function checkOwnMatrix(job: SolveJob, plan: Plan, queue: FrameQueue): Promise<void> {
  if (typeof job.settings.transform === 'string') return;
  let frames = 0;
  for (await queue.fill(plan.capacity); queue.frames.length > plan.block; await queue.fill(plan.capacity)) {
    frames += queue.frames.length;
    queue.release(queue.frames.length);
  }
  keptBand(job.settings, frames + queue.frames.length);
}

async function separateBlocks(job: SolveJob, grid: Grid, plan: Plan, queue: FrameQueue): Promise<Planes> {
  const { heap } = job.workspace;
  const ahead = await job.timed('decode', async () => {
    await checkOwnMatrix(job, plan, queue);
    return lookAhead(job, plan, queue);
  });
  if (ahead.length === 0) throw new McurError('the input has no frames');
  const { scene, texture } = await job.timed('fit', () =>
    estimateScene(job, grid, spreadOver(ahead, plan.samples), plan.lanes),
  );
  const upkeep = new Upkeep(job, grid, scene, plan.horizon);
  const tracker = new LightTracker(job, grid, plan);
  const emitter = new Emitter(job, grid, plan.lanes);
  const watch = new CameraWatch(grid, texture, (message) => job.warn(message));
  const recorder = job.saveArray && new ModelRecorder(heap, grid, job.saveArray.bind(job));
  await recorder?.addPlate(scene.plate, 0);

  let done = 0;
  for (let last = false; !last;) {
    await job.timed('decode', () => queue.fill(plan.block + 1, plan.readAhead));
    last = queue.frames.length <= plan.block;
    const held = queue.frames.slice(0, plan.block);
    const stamps = held.map(({ stamp }) => stamp);
    const { lit, windows } = await job.timed('fit', () =>
      tracker.advance(
        upkeep.scene,
        held.map(({ address }) => address),
        last,
      ),
    );
    lit.forEach((frame, index) => watch.see(frame, stamps[index]));
    await emitter.emit(upkeep.scene, lit, stamps);
    done += lit.length;
    for (const window of windows) await recorder?.addWindow(window);
    if (!last && (await job.timed('fit', () => upkeep.review(lit)))) await recorder?.addPlate(upkeep.scene.plate, done);
    queue.release(lit.length);
  }
  await recorder?.finish();
  return upkeep.lasting.finish(done);
}

async function solve(job: SolveJob): Promise<Picture> {
  const { heap } = job.workspace;
  const grid = gridFor(job.source.format);
  const plan = planRun(job, grid);
  const queue = new FrameQueue(heap, job.source, plan.capacity + plan.headStart);
  const plate = await separateBlocks(job, grid, plan, queue).finally(() => queue.stop());
  const format = backgroundFormat(grid.format, 'rgb');
  return heap.scope(() => {
    const address = heap.temporary(frameBytes(format));
    writeFrame(heap, plate, format.layout, address);
    return { ...format, data: heap.u8(address, frameBytes(format)).slice() };
  });
}

export const mcurMethod: Method = { solve, render: renderModel };
