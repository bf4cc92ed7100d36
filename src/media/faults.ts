import { McurError } from '../errors.js';

/** The reader of standard output has gone. That ends a run quietly. */
export class ClosedPipeError extends Error {
  override name = 'ClosedPipeError';
}

/** Whether a write failed because the reader has gone. Windows calls that EOF. */
export function isClosedPipe(error: unknown): boolean {
  return ['EPIPE', 'ECONNRESET', 'EOF', 'ERR_STREAM_DESTROYED'].includes((error as NodeJS.ErrnoException).code ?? '');
}

/** Bytes that break their format. The message is the cause alone; whoever knows the file's name adds it. */
export class FormatError extends McurError {
  override name = 'FormatError';
}

/** No picture can be made of the bytes. Among many images, such a one is passed over. */
export class UndecodableError extends FormatError {}

export const MAX_SIDE = 8192;
export const CUT_SHORT = 'it is cut short';
const DISK_FULL = 'the disk is full (no space left on device); free some space or write elsewhere';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check the path',
  EISDIR: 'it is a folder, and a file was expected',
  EACCES: 'permission denied; check its owner and mode',
  EROFS: 'the file system is read-only; write elsewhere',
  ENOSPC: DISK_FULL,
  EDQUOT: 'the disk quota is used up; free some space or write elsewhere',
  EFBIG: 'the file is too large for the file system or the size limit; write elsewhere',
};

/** The cause, if another program's message holds the system's words for a lack of space. */
export function lackOfSpace(message: string): string | undefined {
  const code = Object.entries({ ENOSPC: /no space left/i, EDQUOT: /quota exceeded/i, EFBIG: /file too large/i }).find(
    ([, words]) => words.test(message),
  )?.[0];
  return code && CAUSES[code];
}

/** A system or format error as one line that names the file. Any other error is given back as it is. */
export function fileError(action: 'read' | 'write', name: string, error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (!syscall && !(error instanceof FormatError)) return error;
  return new McurError(`cannot ${action} ${name}: ${CAUSES[code ?? ''] ?? message}`, { cause: error });
}

/** Runs `work`, and names the file in its failure. */
export async function onFile<Result>(
  action: 'read' | 'write',
  name: string,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw fileError(action, name, error);
  }
}

export function checkSize({ width, height }: { width: number; height: number }): void {
  if (width > MAX_SIDE || height > MAX_SIDE) {
    throw new FormatError(`it is ${width}x${height}, and the limit is ${MAX_SIDE} pixels a side; make a smaller copy`);
  }
  if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
    throw new FormatError(`expected a size of at least 1x1 pixels, got ${width}x${height}`);
  }
}
