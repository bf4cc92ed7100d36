// Reads stretches of an input again, for the videos that are made of its events.
import { frameBytes, type Picture } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';
import { arenaOf } from '../../media/blocks.js';
import type { MediaContext, Position, VideoInput } from '../../media/input.js';
import { hasReached } from '../../media/selection.js';

/** In seconds of the input. `to` is excluded. */
export interface Stretch {
  from: number;
  to: number;
}

export interface ReplayedFrame {
  picture: Picture;
  stamp: FrameStamp;
}

/** Opens the input again, for every frame from `start` up to `end`. */
export type Reopen = (start: Position, end?: Position) => Promise<VideoInput>;

/** Gives stretches in rising order. Those that come apart are sought, unless reading on has proved to be quicker. */
export class Replay {
  private reading?: { source: VideoInput; picture: Picture; release(): void };
  /** The frame that has been read and not given. Undefined at the input's end. */
  private stamp?: FrameStamp;
  /** Milliseconds: what the last opening took to reach its first frame, and what all reads since have taken. */
  private cost = { opening: 0, reading: 0, frames: 0 };

  /** Nothing from the time `end` on is wanted. */
  constructor(
    private readonly reopen: Reopen,
    private readonly end: number,
    private readonly context: MediaContext,
  ) {}

  /** Each frame is valid until the next is asked for. */
  async *frames({ from, to }: Stretch): AsyncGenerator<ReplayedFrame> {
    await this.frameAt(from);
    for (; this.stamp && !this.hasCome(to); await this.readOn())
      yield { picture: this.reading!.picture, stamp: this.stamp };
  }

  /** The first frame from this time on, valid until the next is asked for. Undefined past the input's end. */
  async frameAt(seconds: number): Promise<Picture | undefined> {
    if (this.isQuickerToOpen(seconds)) await this.open(seconds);
    while (this.stamp && !this.hasCome(seconds)) await this.readOn();
    return this.stamp && this.reading!.picture;
  }

  async close(): Promise<void> {
    const { reading } = this;
    this.reading = this.stamp = undefined;
    await reading?.source.close();
    reading?.release();
  }

  private hasCome(seconds: number): boolean {
    return hasReached({ seconds }, 0, this.stamp!.time);
  }

  /** An input that cannot be sought in takes ever longer to open, so it is decoded only a few times in all. */
  private isQuickerToOpen(from: number): boolean {
    const { reading, stamp, cost } = this;
    if (!reading || !stamp) return true;
    return (from - stamp.time) * reading.source.fps * cost.reading > 2 * cost.opening * cost.frames;
  }

  private async open(seconds: number): Promise<void> {
    await this.close();
    const began = performance.now();
    const source = await this.reopen({ seconds }, { seconds: this.end });
    const [arena, bytes] = [arenaOf(this.context), frameBytes(source.format)];
    const data = this.context.workspace.heap.u8(arena.allocate(bytes), bytes);
    this.reading = { source, picture: { ...source.format, data }, release: arena.release };
    this.stamp = await source.read(data);
    this.cost = { opening: performance.now() - began, reading: 0, frames: 0 };
  }

  private async readOn(): Promise<void> {
    const { source, picture } = this.reading!;
    const began = performance.now();
    this.stamp = undefined;
    this.stamp = await source.read(picture.data);
    this.cost.reading += performance.now() - began;
    this.cost.frames++;
  }
}

/** Sorts stretches that rise into the fewest lists in which none overlap, since a replay cannot go back. */
export function inPasses<Each extends Stretch>(stretches: Each[]): Each[][] {
  const passes: Each[][] = [];
  for (const stretch of stretches) {
    const free = passes.find((pass) => pass.at(-1)!.to <= stretch.from);
    if (free) free.push(stretch);
    else passes.push([stretch]);
  }
  return passes;
}
