// What the page keeps between visits, and what it hands to the user as a file.
import { useEffect, useState } from 'preact/hooks';

/** A browser may refuse storage to a page on the disk, which then only forgets. */
function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function useStored<Value>(
  key: string,
  initial: Value,
): [Value, (next: Value | ((last: Value) => Value)) => void] {
  const [value, setValue] = useState(
    () => unlessRefused(() => JSON.parse(localStorage.getItem(`mcur ${key}`)!) as Value | null) ?? initial,
  );
  useEffect(() => void unlessRefused(() => localStorage.setItem(`mcur ${key}`, JSON.stringify(value))), [key, value]);
  return [value, setValue];
}

export function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
