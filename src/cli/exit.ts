import { constants } from 'node:os';
import { UsageError } from '../errors.js';
import { explainWriteFailure } from '../jobs/runs/faults.js';
import { isClosedPipe } from '../media/faults.js';
import { say, sayError } from './messages.js';

export const EXIT = { done: 0, failed: 1, usage: 2, damaged: 3, incomplete: 4 } as const;
/** How long a stopped job has to clear up. What it leaves is hidden, and the next run removes it. */
const GRACE_MILLISECONDS = 5000;
/** That of a program that SIGPIPE has killed. Windows has no such signal, and gets the same status. */
const CLOSED_PIPE_STATUS = 141;

const controller = new AbortController();
/** Every command hands this to its job. It aborts on a signal, or when standard output fails. */
export const stopSignal: AbortSignal = controller.signal;

/** A wrapper such as npm passes a terminal's signal on, so that it comes twice. */
const REPEAT_MILLISECONDS = 1000;

/** Set for a job that has no end of its own. */
let finishing: { controller: AbortController; hasBegun(): boolean; since?: number } | undefined;
let stopStatus: number | undefined;
let closedPipeStatus: number = EXIT.done;

const statusOfSignal = (name: NodeJS.Signals): number => 128 + constants.signals[name];

/**
 * A reader that closes the pipe has had all that it wants, so that is success, unless the command was to make files
 * too. Such a command calls this, and then ends as one that SIGPIPE had killed.
 */
export function failOnClosedPipe(): void {
  closedPipeStatus = CLOSED_PIPE_STATUS;
}

/**
 * Makes a signal or a closed pipe the normal end of a live job, once that `hasBegun`: the returned signal asks it to
 * finish its files. A later signal interrupts it as usual.
 */
export function finishOnSignal(hasBegun: () => boolean): AbortSignal {
  finishing = { controller: new AbortController(), hasBegun };
  return finishing.controller.signal;
}

/** Gives the milliseconds for which the job has been finishing, or Infinity if it cannot. */
function finish(): number {
  if (!finishing?.hasBegun()) return Infinity;
  finishing.controller.abort();
  return performance.now() - (finishing.since ??= performance.now());
}

function stop(status: number): void {
  stopStatus ??= status;
  controller.abort();
  setTimeout(() => process.exit(stopStatus), GRACE_MILLISECONDS).unref();
}

function onSignal(name: NodeJS.Signals): void {
  if (stopSignal.aborted || finish() < REPEAT_MILLISECONDS) return;
  say('interrupted');
  stop(statusOfSignal(name));
}

function onOutputError(error: NodeJS.ErrnoException): void {
  if (stopSignal.aborted) return;
  if (isClosedPipe(error)) return finish() < Infinity ? undefined : stop(closedPipeStatus);
  sayError(explainWriteFailure(error, 'standard output'));
  stop(EXIT.failed);
}

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise((resolve) => stream.write('', resolve));

/** Runs a command, which may set `process.exitCode`, and ends the process. No error gets a stack trace. */
export async function runAndExit(command: () => Promise<unknown>): Promise<never> {
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(name, onSignal);
  // Past a limit on file size, let the write fail instead of the process.
  process.on('SIGXFSZ', () => {});
  process.stdout.on('error', onOutputError);
  process.stderr.on('error', () => {});
  process.on('uncaughtException', (error) => {
    if (!stopSignal.aborted) sayError(error);
    stop(EXIT.failed);
  });
  try {
    await command();
  } catch (error) {
    await stopSettled();
    if (!stopSignal.aborted) sayError(error);
    process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
  if (!stopSignal.aborted) await flushed(process.stdout);
  await flushed(process.stderr);
  // Standard input may still be open, so do not wait for the event loop to empty.
  return process.exit(stopStatus ?? process.exitCode);
}

/** A signal to the whole job may end ffmpeg just before it reaches us. Wait before calling that a failure. */
export function stopSettled(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, stopSignal.aborted ? 0 : 20));
}
