import { McurError } from '../errors.js';

export type Kernels = typeof import('./wasm.js');

/** A byte offset in the shared memory. */
export type Address = number;

const PAGE = 65536;
const MAX_PAGES = 65536;
/** Blocks start on a cache line, and at least this much follows each, so a kernel may run a vector past the end. */
const ALIGNMENT = 64;
/** The first page holds the module's constants. The allocator's two counters follow, in units of ALIGNMENT. */
const COUNTERS = PAGE;
const FIRST_UNIT = COUNTERS / ALIGNMENT + 1;
const NEXT = 0;
const DIRTY = 1;
const SCRATCH_CHUNK = 1 << 20;

/** The most that one WebAssembly memory can hand out. */
export const HEAP_LIMIT = (MAX_PAGES - 2) * PAGE;

/** V8 sets aside 10 GiB of addresses for a memory, so that the processor checks its bounds. */
function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 2, maximum: MAX_PAGES, shared: true });
  } catch (cause) {
    const remedy = 'raise it to 16 GB, or to 8 GB with NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later)';
    throw new McurError(`the limit on address space (ulimit -v) is too low for WebAssembly; ${remedy}`, { cause });
  }
}

export function createMemory(): WebAssembly.Memory {
  const memory = reserveMemory();
  new Int32Array(memory.buffer, COUNTERS, 2).fill(FIRST_UNIT);
  return memory;
}

function padded(bytes: number): number {
  return (Math.ceil(bytes / ALIGNMENT) + 1) * ALIGNMENT;
}

/** One thread's handle on the shared memory: the kernels, allocation and typed views. */
export class Heap {
  readonly kernels: Kernels;
  private readonly counters: Int32Array;
  private buffer: ArrayBufferLike;
  private chunks: { address: Address; bytes: number }[] = [];
  private chunk = 0;
  private chunkUsed = 0;

  constructor(
    module: WebAssembly.Module,
    private readonly memory: WebAssembly.Memory,
  ) {
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
    this.buffer = memory.buffer;
    this.counters = new Int32Array(this.buffer, COUNTERS, 2);
  }

  /** Bytes handed out so far, by all threads. */
  get used(): number {
    return Atomics.load(this.counters, NEXT) * ALIGNMENT;
  }

  /** A zeroed block that lasts until the workspace is released. Pages cost nothing until they are written. */
  allocate(bytes: number): Address {
    const size = padded(bytes);
    if (this.used + size > HEAP_LIMIT) {
      throw new McurError('the job needs more than the 4 GiB that WebAssembly can address; use --scale or --step');
    }
    const address = Atomics.add(this.counters, NEXT, size / ALIGNMENT) * ALIGNMENT;
    this.reach(address + size);
    const dirtyEnd = Math.min(address + size, this.counters[DIRTY] * ALIGNMENT);
    if (address < dirtyEnd) this.kernels.fillBytes(address, 0, dirtyEnd - address);
    return address;
  }

  /** `allocate`, as a view. Its `byteOffset` is its address. */
  allocateBytes(length: number): Uint8Array {
    return this.u8(this.allocate(length), length);
  }

  /** A block of arbitrary content that lasts until the enclosing `scope`, or the task, ends. */
  temporary(bytes: number): Address {
    const size = padded(bytes);
    while (this.chunk < this.chunks.length && this.chunkUsed + size > this.chunks[this.chunk].bytes) {
      this.chunk++;
      this.chunkUsed = 0;
    }
    if (this.chunk === this.chunks.length) {
      const chunkBytes = Math.max(size, SCRATCH_CHUNK);
      this.chunks.push({ address: this.allocate(chunkBytes), bytes: chunkBytes });
    }
    this.chunkUsed += size;
    return this.chunks[this.chunk].address + this.chunkUsed - size;
  }

  /** `temporary`, filled with zeros. */
  zeros(bytes: number): Address {
    const address = this.temporary(bytes);
    this.kernels.fillBytes(address, 0, bytes);
    return address;
  }

  /** Runs synchronous `work`, then takes back its temporaries. */
  scope<Result>(work: () => Result): Result {
    const { chunk, chunkUsed } = this;
    try {
      return work();
    } finally {
      this.chunk = chunk;
      this.chunkUsed = chunkUsed;
    }
  }

  /** Drops this thread's scratch blocks, which a `reset` on any thread has made void. */
  forgetScratch(): void {
    this.chunks = [];
    this.chunk = this.chunkUsed = 0;
  }

  /** Takes back every block. No other thread may be at work. */
  reset(): void {
    this.counters[DIRTY] = Math.max(this.counters[DIRTY], this.counters[NEXT]);
    this.counters[NEXT] = FIRST_UNIT;
    this.forgetScratch();
  }

  /** Makes the first `bytes` visible to this thread, whose idea of the size lags when another thread grew it. */
  reach(bytes: number): ArrayBufferLike {
    if (bytes > this.buffer.byteLength) {
      const missing = Math.ceil(bytes / PAGE) - this.memory.grow(0);
      if (missing > 0) this.memory.grow(missing);
      this.buffer = this.memory.buffer;
    }
    return this.buffer;
  }

  u8(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.reach(address + length), address, length);
  }

  i16(address: Address, length: number): Int16Array {
    return new Int16Array(this.reach(address + 2 * length), address, length);
  }

  u16(address: Address, length: number): Uint16Array {
    return new Uint16Array(this.reach(address + 2 * length), address, length);
  }

  i32(address: Address, length: number): Int32Array {
    return new Int32Array(this.reach(address + 4 * length), address, length);
  }

  f32(address: Address, length: number): Float32Array {
    return new Float32Array(this.reach(address + 4 * length), address, length);
  }

  f64(address: Address, length: number): Float64Array {
    return new Float64Array(this.reach(address + 8 * length), address, length);
  }
}
