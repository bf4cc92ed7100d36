import type { Picture } from '../../../frames/picture.js';
import type { Recycler } from '../../../kernels/arena.js';
import type { SolveJob } from '../../method.js';
import { planesToPicture } from '../draw.js';
import type { Grid } from '../image/grid.js';
import type { Plan } from '../plan.js';
import type { Unregistered } from '../registration/batch.js';
import type { Network } from '../segmentation/network.js';
import { estimateScene } from './estimate.js';
import { Panorama } from './panorama.js';
import { POORLY_EXPLAINED } from './tuning.js';
import { View } from './view.js';

interface Entry {
  view?: View;
  /** Where the camera has travelled: all that it has shown. */
  panorama?: Panorama;
  frames: number;
}

/** The models of the views that were seen last, by their numbers. */
export class ViewStore {
  /** The latest last. */
  private readonly entries = new Map<number, Entry>();
  private readonly retired: View[] = [];
  private longest?: { frames: number; plate: Picture; panorama?: Picture };
  private hasUsedPlate = false;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly plan: Plan,
    readonly recycler: Recycler,
    private readonly network: Network,
  ) {}

  get(number: number): View | undefined {
    return this.entries.get(number)?.view;
  }

  /** Learns a view from frames, without keeping it. */
  async learn(frames: Unregistered[], learnedFrom: number, grid = this.grid, given?: Picture): Promise<View> {
    const { job, recycler, network } = this;
    const [arena, scratch] = [recycler.arena(), recycler.arena()];
    const scene = await job.timed('fit', () => estimateScene(job, grid, frames, { arena, scratch, network, given }));
    scratch.release();
    return new View(job, recycler, arena, scene, learnedFrom);
  }

  /** The same, but with the user's plate for the first view and for any other that it fits. */
  async learnOrAdopt(frames: Unregistered[], learnedFrom: number): Promise<View> {
    const { plate } = this.job.settings;
    if (!plate) return this.learn(frames, learnedFrom);
    const adopted = await this.learn(frames, learnedFrom, this.grid, plate);
    const fits = !this.hasUsedPlate || (await adopted.explains(frames[0])) >= POORLY_EXPLAINED;
    this.hasUsedPlate = true;
    if (fits) return adopted;
    adopted.release();
    return this.learn(frames, learnedFrom);
  }

  /** Notes that `view` serves so many frames of the view with this number, in place of any model before it. */
  async use(number: number, view: View, frames: number): Promise<void> {
    const entry = await this.touch(number);
    if (entry.view && entry.view !== view) this.retired.push(entry.view);
    entry.view = view;
    entry.frames += frames;
  }

  async panoramaOf(number: number): Promise<Panorama> {
    const entry = await this.touch(number);
    return (entry.panorama ??= new Panorama(this.job, this.recycler, this.grid));
  }

  /** Gives back the models that have been replaced. The later stages must be done with their frames. */
  sweep(): void {
    for (const view of this.retired.splice(0)) view.release();
  }

  /** Closes every view, and gives the pictures of the one that lasted longest. Undefined if there was none. */
  async finish(): Promise<{ plate: Picture; panorama?: Picture } | undefined> {
    for (const number of [...this.entries.keys()]) await this.close(number);
    return this.longest;
  }

  private async touch(number: number): Promise<Entry> {
    const { entries } = this;
    const entry = entries.get(number) ?? { frames: 0 };
    entries.delete(number);
    entries.set(number, entry);
    if (entries.size > this.plan.views) await this.close(entries.keys().next().value!);
    return entry;
  }

  private async close(number: number): Promise<void> {
    const { job, grid } = this;
    const { heap } = job.workspace;
    const { view, panorama, frames } = this.entries.get(number)!;
    this.entries.delete(number);
    if (!view) return;
    const isLongest = frames > (this.longest?.frames ?? 0);
    if (isLongest || job.savePlate) {
      const plate = heap.scope(() => planesToPicture(heap, grid, panorama?.firstView() ?? view.update!.lastingPlate()));
      await job.savePlate?.(number, plate);
      const whole =
        isLongest && job.wanted.panorama && panorama
          ? heap.scope(() => planesToPicture(heap, grid, panorama.whole()))
          : undefined;
      if (isLongest) this.longest = { frames, plate, panorama: whole };
    }
    panorama?.release();
    this.retired.push(view);
  }
}
