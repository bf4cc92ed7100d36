// Everything that the commands say: results on standard output, and the rest on standard error.

let clearLine: (() => void) | undefined;

/** A progress bar registers how to get out of the way of a message. */
export function setLineClearer(clear: (() => void) | undefined): void {
  clearLine = clear;
}

/** File names may hold line breaks and terminal escapes. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) =>
    JSON.stringify(character)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );
}

export function print(result: string): void {
  clearLine?.();
  process.stdout.write(`${result}\n`);
}

export function say(message: string): void {
  clearLine?.();
  process.stderr.write(`mcur: ${oneLine(message)}\n`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

const heard = new Set<string>();

/** For a command that opens an input again for each method, and meets the same things. */
export function warnOnce(message: string): void {
  if (!heard.has(message)) warn(message);
  heard.add(message);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `MCUR_DEBUG=1` adds the stack, for a bug report. */
export function sayError(error: unknown): void {
  say(`error: ${messageOf(error)}`);
  if (process.env.MCUR_DEBUG) console.error(error);
}
