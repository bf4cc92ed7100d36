// The default method: log(X + c) ≈ log(plate + c) + g(t) + L, where L is a robust *_M-CUR. docs/method.md explains it.
import { Recycler } from '../../kernels/arena.js';
import type { Method, Separator, SolveJob } from '../method.js';
import { Chain } from '../stage.js';
import { ViewLearning } from './background/learning.js';
import { modelUpdates } from './background/update-stage.js';
import { cameraWatch } from './camera-watch.js';
import { planesToPicture } from './draw.js';
import { Illumination } from './illumination/stage.js';
import { gridFor } from './image/grid.js';
import { planesBytes } from './image/planes.js';
import { ModelRecorder, renderModel } from './model.js';
import { planRun } from './plan.js';
import { registration } from './registration/stage.js';
import { Segmentation } from './segmentation/stage.js';

function start(job: SolveJob): Separator {
  const { heap } = job.workspace;
  const grid = gridFor(job.format);
  const plan = planRun(job, grid);
  const learning = new ViewLearning(job, grid, plan, new Recycler(heap));
  const stages = new Chain(learning)
    .add(registration(job, grid))
    .add(new Illumination(job, grid, plan))
    .add(cameraWatch(job, grid))
    .add(modelUpdates(job))
    .add(new ModelRecorder(job, grid))
    .add(new Segmentation(job, grid, plan.batchSize));
  return {
    stages,
    attachmentBytes: planesBytes(grid.thumbnail),
    batchSize: plan.batchSize,
    readAhead: plan.readAhead,
    async finish() {
      const plate = planesToPicture(heap, grid, learning.view!.update.lastingPlate());
      await job.savePlate?.(0, plate);
      return { plate, modelFormat: 1, ampleMemory: plan.ampleMemory };
    },
  };
}

export const mcurMethod: Method = { start, render: renderModel };
