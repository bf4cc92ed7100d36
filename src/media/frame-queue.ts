import { closeSync, readSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { fileError } from './faults.js';
import { openNameless } from './temporary.js';

/** Frames of floats that wait for their turn. A method may hold back a whole clip, so they wait in a temporary file. */
export class FrameQueue {
  private descriptor?: number;
  /** The places in the file of the frames that wait, and those that are free again. */
  private readonly taken: number[] = [];
  private readonly free: number[] = [];

  /** All frames must have one length. */
  push(frame: Float32Array): void {
    const position = this.free.pop() ?? this.taken.length * frame.byteLength;
    try {
      this.descriptor ??= openNameless();
      for (let done = 0; done < frame.byteLength;)
        done += writeSync(this.descriptor, frame, done, frame.byteLength - done, position + done);
    } catch (error) {
      throw fileError('write', `the frames that wait in ${tmpdir()}`, error);
    }
    this.taken.push(position);
  }

  shift(into: Float32Array): void {
    const position = this.taken.shift()!;
    readSync(this.descriptor!, into, 0, into.byteLength, position);
    this.free.push(position);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
