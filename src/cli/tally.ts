import type { RunRecord } from '../jobs/runs/record.js';

/** What a batch remembers of each input. */
export interface Outcome extends Pick<RunRecord, 'input' | 'out' | 'outputs'> {
  status: RunRecord['status'] | 'failed';
  /** Undefined where none were looked for. */
  events?: number;
  isUnreliable?: boolean;
  error?: string;
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function outcomeOf({ input, out, outputs, status, events, unreliable }: RunRecord): Outcome {
  return { input, out, outputs, status, events: events?.length, isUnreliable: unreliable?.length > 0 };
}

/** Such as "12 files: 7 events in 4 files, 7 without; 1 failed". */
export function tally(outcomes: Outcome[]): string {
  const count = (test: (outcome: Outcome) => unknown): number => outcomes.filter(test).length;
  const events = outcomes.reduce((sum, { events = 0 }) => sum + events, 0);
  const findings = outcomes.some(({ events }) => events !== undefined)
    ? `${counted(events, 'event')} in ${counted(
        count(({ events }) => events),
        'file',
      )}, ${count(({ events }) => events === 0)} without`
    : `${count(({ status }) => status !== 'failed' && status !== 'skipped')} done`;
  const others = [
    ...['skipped', 'damaged', 'incomplete', 'failed'].map((name) => [count(({ status }) => status === name), name]),
    [count(({ isUnreliable }) => isUnreliable), 'unreliable'],
  ].flatMap(([number, name]) => (number ? `${number} ${name}` : []));
  return `${counted(outcomes.length, 'file')}: ${findings}${others.length > 0 ? `; ${others.join(', ')}` : ''}`;
}
