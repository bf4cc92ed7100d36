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
  private readonly socket: Readable;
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
    const quick = typeof pipe === 'number' ? readingSocket({ fd: pipe }, onread) : moveToSocket(pipe, onread);
    this.socket = quick ?? (pipe as Readable).on('data', (chunk: Buffer) => this.copyIn(chunk));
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

  /** The slower way in, for a stream that allocates its own chunks. */
  private copyIn(chunk: Buffer): void {
    let wantsMore = true;
    for (let at = 0, count; at < chunk.length && !this.ended; at += count) {
      count = chunk.copy(this.nextLanding(), 0, at);
      wantsMore = this.arrive(count);
    }
    if (!wantsMore) this.socket.pause();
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
export function lazyDrain(pipe: Readable): Readable {
  const socket = moveToSocket(pipe, { buffer: Buffer.allocUnsafe(1 << 16), callback: () => false });
  return (socket ?? pipe).on('error', () => {});
}

function readingSocket(origin: object, onread: OnReadOpts): Socket {
  const options = { ...origin, readable: true, writable: false, onread };
  return new Socket(options);
}

/**
 * `spawn` has no `onread` option, so its pipe is moved to a socket that does, by way of Node's private `_handle`.
 * That spares a tenth or more of the CPU time of a run whose frames come through a pipe. Undefined where Node has no
 * such handle, and the stream is then read as usual.
 */
function moveToSocket(stream: Readable, onread: OnReadOpts): Socket | undefined {
  const owner = stream as Readable & { _handle?: { useUserBuffer?: unknown } | null };
  const handle = owner._handle;
  if (typeof handle?.useUserBuffer !== 'function') return undefined;
  owner._handle = null;
  stream.destroy();
  return readingSocket({ handle }, onread);
}
