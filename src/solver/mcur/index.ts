// The default method, as the list of its stages. docs/method.md explains each.
import { Recycler } from '../../kernels/arena.js';
import type { Method, Separator, SolveJob } from '../method.js';
import { Chain } from '../stage.js';
import { ViewLearning } from './background/learning.js';
import { LiveLearning } from './background/live-learning.js';
import { liveModelUpdates, modelUpdates } from './background/update-stage.js';
import { ViewStore } from './background/view-store.js';
import { Pictures } from './drawing.js';
import { LiveIllumination } from './illumination/live-stage.js';
import { Illumination } from './illumination/stage.js';
import { gridFor } from './image/grid.js';
import { planesBytes } from './image/planes.js';
import { ModelRecorder } from './model/recorder.js';
import { renderModel } from './model/render.js';
import { Motion } from './motion/stage.js';
import { planRun } from './plan.js';
import { registration } from './registration/stage.js';
import { reliabilityWarning } from './reliability.js';
import { loadNetwork } from './segmentation/network.js';
import { Segmentation } from './segmentation/stage.js';
import { Shots } from './shots/stage.js';

function start(job: SolveJob): Separator {
  const { live } = job.settings;
  const grid = gridFor(job.format);
  const plan = planRun(job, grid);
  const recycler = new Recycler(job.workspace.heap);
  const network = loadNetwork(job.workspace.heap);
  const views = new ViewStore(job, grid, plan, recycler, network);
  const shots = new Shots(job, grid, plan);
  const recorder = new ModelRecorder(job, grid);
  const stages = new Chain(shots)
    .add(live ? new LiveLearning(job, grid, plan, views) : new ViewLearning(job, grid, plan, views))
    .add(reliabilityWarning(job))
    .add(registration(job))
    .add(live ? new LiveIllumination(job, grid, plan) : new Illumination(job, grid, plan))
    .add(new Motion(job, recycler))
    .add(live ? liveModelUpdates(job, grid, plan) : modelUpdates(job))
    .add(recorder)
    .add(new Segmentation(job, grid, network))
    .add(new Pictures(job, plan.batchSize));
  return {
    stages,
    inspect: (frame) => shots.inspect(frame),
    attachmentBytes: planesBytes(grid.thumbnail),
    batchSize: plan.batchSize,
    readAhead: plan.readAhead,
    async finish() {
      const { plate, panorama } = (await views.finish()) ?? { plate: shots.firstFrame!, panorama: undefined };
      return { plate, panorama, modelFormat: recorder.format, ampleMemory: plan.ampleMemory };
    },
  };
}

export const mcurMethod: Method = { start, render: renderModel };
