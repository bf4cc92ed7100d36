// Which files and events are on show, and what the reader has decided about them.
import { stringify } from 'csv-stringify/browser/esm/sync';
import type { ReportEvent, ReportFile } from '../outputs/report-data.js';

export type Choice = 'keep' | 'reject';
export type Choices = Record<string, Choice | undefined>;
export type Order = 'score' | 'name' | 'events';

export interface Filter {
  leastScore: number;
  text: string;
  order: Order;
}

/** An event with its file. `key` is its name among the choices. */
export interface Entry {
  key: string;
  file: ReportFile;
  event: ReportEvent;
}

export interface ShownFile {
  file: ReportFile;
  entries: Entry[];
}

const { compare } = new Intl.Collator('en', { numeric: true });

const ORDERS: Record<Order, (a: ShownFile, b: ShownFile) => number> = {
  score: () => 0,
  name: (a, b) => compare(a.file.input, b.file.input),
  events: (a, b) => b.entries.length - a.entries.length,
};

const entriesOf = (file: ReportFile): Entry[] =>
  (file.events ?? []).map((event) => ({ key: `${file.id}-${event.event}`, file, event }));

const lastShown = new WeakMap<ReportFile, Entry[]>();

/** The same list as before while the same events pass, so that the slider redraws only the cards that it changes. */
function passing(file: ReportFile, leastScore: number): Entry[] {
  const entries = entriesOf(file).filter(({ event }) => (event.score ?? 1) >= leastScore);
  if (lastShown.get(file)?.length !== entries.length) lastShown.set(file, entries);
  return lastShown.get(file)!;
}

/** The files come in the order of their scores. */
export function shownFiles(files: ReportFile[], { leastScore, text, order }: Filter): ShownFile[] {
  return files
    .filter(({ input }) => input.toLowerCase().includes(text.toLowerCase()))
    .map((file) => ({ file, entries: passing(file, leastScore) }))
    .sort(ORDERS[order]);
}

/** A row for every event, so that those which nobody has looked at can be told from those which were rejected. */
export function choicesCsv(files: ReportFile[], choices: Choices): string {
  const rows = files
    .flatMap(entriesOf)
    .map(({ key, file, event }) => ({ ...event, input: file.input, choice: choices[key] }));
  const columns = ['input', 'event', 'first', 'last', 'start', 'end', 'clock', 'score', 'choice'];
  return stringify(rows, { header: true, columns, escape_formulas: true });
}
