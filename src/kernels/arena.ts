import type { Address, Heap } from './heap.js';

/** What hands out lasting, zeroed blocks. */
export type Allocator = Pick<Heap, 'allocate'>;

/** The blocks that arenas have given back, by size. One serves a job. */
export class Recycler {
  private readonly blocks = new Map<number, Address[]>();

  constructor(private readonly heap: Heap) {}

  arena(): Arena {
    const taken: [size: number, address: Address][] = [];
    return {
      allocate: (bytes) => {
        // Few sizes, so that blocks fit again. Pages that are never written cost nothing.
        const step = 2 ** Math.floor(Math.log2(bytes + 1) - 1);
        const size = Math.ceil(Math.ceil(bytes / step) * step);
        const used = this.blocks.get(size)?.pop();
        if (used !== undefined) this.heap.kernels.fillBytes(used, 0, bytes);
        const address = used ?? this.heap.allocate(size);
        taken.push([size, address]);
        return address;
      },
      release: () => {
        for (const [size, address] of taken.splice(0).reverse()) {
          this.blocks.set(size, [...(this.blocks.get(size) ?? []), address]);
        }
      },
    };
  }
}

/** The memory of one owner, such as a view's model, which gives it all back at once. */
export interface Arena extends Allocator {
  release(): void;
}
