import { type OnReadOpts, Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { Heap } from '../kernels/heap.js';
import { borrow, giveBack } from './blocks.js';
import { type ByteReader, PEEK_LIMIT } from './byte-reader.js';
import type { MediaContext } from './context.js';

const CHUNK = 1 << 18;
/** How far the writer may run ahead of the reader, beyond the pipe's own buffer. */
const READ_AHEAD = 1 << 21;
export const PIPE_READER_BYTES = READ_AHEAD + 2 * CHUNK;

/**
 * Reads a pipe without allocating. While a `read` waits, the system writes straight into its buffer; between reads
 * it writes into a backlog, and the pipe is paused when that is full.
 */
export class PipeReader implements ByteReader {
  private readonly heap: Heap;
  private readonly socket: Socket;
  private block?: Uint8Array;
  private readonly backlog: number;
  /** The backlog's unread bytes, as addresses. */
  private start: number;
  private end: number;
  /** The part of a waiting `read` that is still to be filled. */
  private target = 0;
  private missing = 0;
  /** Where the socket will put its next bytes. It asks for that place before it is known who will want them. */
  private landing = 0;
  private ended = false;
  private failure?: Error;
  private wake = (): void => {};

  /** `pipe` is a file descriptor, or the standard output of a child that was spawned in this tick. */
  constructor(
    pipe: number | Readable,
    private readonly context: MediaContext,
  ) {
    this.heap = context.workspace.heap;
    this.block = borrow(PIPE_READER_BYTES, context);
    this.start = this.end = this.backlog = this.block.byteOffset;
    const onread: OnReadOpts = { buffer: () => this.nextLanding(), callback: (count) => this.arrive(count) };
    const origin = typeof pipe === 'number' ? { fd: pipe } : { handle: takeHandle(pipe) };
    const options = { ...origin, readable: true, writable: false, onread };
    this.socket = new Socket(options);
    this.socket.on('error', (error) => (this.failure = error));
    this.socket.on('end', this.stop).on('close', this.stop);
    context.signal?.addEventListener('abort', this.stop);
  }

  async peek(count: number): Promise<Buffer> {
    while (this.end - this.start < count && !this.ended) await this.more();
    return Buffer.from(this.heap.reach(this.end), this.start, Math.min(this.end - this.start, PEEK_LIMIT));
  }

  skip(count: number): void {
    this.start += count;
  }

  async read(into: Uint8Array): Promise<number> {
    this.target = into.byteOffset;
    this.missing = into.length;
    this.deliverBacklog();
    while (this.missing > 0 && !this.ended) await this.more();
    const count = into.length - this.missing;
    this.missing = 0;
    return count;
  }

  close(): void {
    this.stop();
    this.start = this.end;
    if (this.block) giveBack(this.block, this.context);
    this.block = undefined;
  }

  private readonly stop = (): void => {
    this.ended = true;
    this.context.signal?.removeEventListener('abort', this.stop);
    this.socket.destroy();
    this.wake();
  };

  private async more(): Promise<void> {
    this.heap.kernels.copyBytes(this.backlog, this.start, this.end - this.start);
    this.end -= this.start - this.backlog;
    this.start = this.backlog;
    this.socket.resume();
    await new Promise<void>((resolve) => (this.wake = resolve));
    this.context.signal?.throwIfAborted();
    if (this.failure) throw this.failure;
  }

  private nextLanding(): Uint8Array {
    this.landing = this.missing > 0 ? this.target : this.end;
    return this.heap.u8(this.landing, this.missing || CHUNK);
  }

  /** Gives false to pause the socket. */
  private arrive(count: number): boolean {
    if (this.missing > 0 && this.landing === this.target) {
      this.target += count;
      this.missing -= count;
    } else {
      if (this.landing !== this.end) this.heap.kernels.copyBytes(this.end, this.landing, count);
      this.end += count;
      this.deliverBacklog();
    }
    if (this.missing === 0) this.wake();
    return this.missing > 0 || this.end - this.backlog < READ_AHEAD;
  }

  private deliverBacklog(): void {
    const count = Math.min(this.missing, this.end - this.start);
    this.heap.kernels.copyBytes(this.target, this.start, count);
    this.target += count;
    this.missing -= count;
    this.start += count;
    if (this.start === this.end) this.start = this.end = this.backlog;
  }
}

/** Throws away what a child that was spawned in this tick has written, once for each `resume`: waking costs time. */
export function lazyDrain(pipe: Readable): Socket {
  const onread: OnReadOpts = { buffer: Buffer.allocUnsafe(1 << 16), callback: () => false };
  const options = { handle: takeHandle(pipe), readable: true, writable: false, onread };
  return new Socket(options).on('error', () => {});
}

/** `spawn` has no `onread` option, so its pipe is moved to a socket that does. This halves the cost of reading. */
function takeHandle(stream: Readable): unknown {
  const owner = stream as Readable & { _handle: unknown };
  const handle = owner._handle;
  owner._handle = null;
  stream.destroy();
  return handle;
}
