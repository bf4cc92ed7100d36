import { McurError } from '../../errors.js';
import { fileError } from '../../media/faults.js';

/** Turns a system error, met while writing to `target`, into a line for the user. Other errors pass as they are. */
export function explainWriteFailure(error: unknown, target: string): unknown {
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (syscall === 'mkdir' && (code === 'EEXIST' || code === 'ENOTDIR')) {
    return new McurError(`cannot write ${target}: a file is in the way; name a folder`, { cause: error });
  }
  return syscall ? fileError('write', target, error) : error;
}

/** Waits for all, so that nothing is still at work when the first failure is thrown. */
export async function settleAll(work: Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(work)) if (result.status === 'rejected') throw result.reason;
}
