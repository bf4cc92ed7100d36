// The workspace takes nothing back until the job ends, but a job may open thousands of files. They share blocks.
import { type Arena, Recycler } from '../kernels/arena.js';
import type { MediaContext } from './context.js';

const spareBlocks = new WeakMap<MediaContext, Uint8Array[]>();

/** A view of the workspace, of arbitrary content. */
export function borrow(bytes: number, context: MediaContext): Uint8Array {
  const spare = spareBlocks.get(context) ?? [];
  const index = spare.findIndex((block) => block.length === bytes);
  return index < 0 ? context.workspace.heap.allocateBytes(bytes) : spare.splice(index, 1)[0];
}

export function giveBack(block: Uint8Array, context: MediaContext): void {
  spareBlocks.set(context, [...(spareBlocks.get(context) ?? []), block]);
}

const recyclers = new WeakMap<MediaContext, Recycler>();

/** Zeroed memory for a reader or a writer, which releases all of it when it closes. */
export function arenaOf(context: MediaContext): Arena {
  if (!recyclers.has(context)) recyclers.set(context, new Recycler(context.workspace.heap));
  return recyclers.get(context)!.arena();
}
