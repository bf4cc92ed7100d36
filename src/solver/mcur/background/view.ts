import type { Arena } from '../../../kernels/arena.js';
import type { ModelUpdate } from './model-update.js';
import type { Scene } from './scene.js';

/** The model of what the camera sees from one place. It owns its memory. */
export class View {
  constructor(
    private readonly arena: Arena,
    readonly update: ModelUpdate,
    /** The share of cells in which the plate's texture is recognised in a good frame. */
    readonly texture: number,
  ) {}

  /** It is replaced whenever the plate changes. */
  get scene(): Scene {
    return this.update.scene;
  }

  release(): void {
    this.arena.release();
  }
}
