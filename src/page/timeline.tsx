import type { JSX } from 'preact';
import type { ReportScan, Span } from '../outputs/report-data.js';
import type { Choices, Entry } from './review.js';
import { playTime, whenOf } from './text.js';

interface Props {
  scan: ReportScan;
  entries: Entry[];
  choices: Choices;
  currentKey?: string;
  onPlay(key: string): void;
}

/** The thumbnails offer the same to the keyboard and to a screen reader. */
export function Timeline({ scan, entries, choices, currentKey, onPlay }: Props): JSX.Element {
  const [first, last] = scan.span;
  const percent = (seconds: number): string => `${(100 * seconds) / (last - first)}%`;
  const place = ([from, to]: Span): { left: string; width: string } => ({
    left: percent(from - first),
    width: percent(to - from),
  });
  return (
    <div class="timeline" aria-hidden="true">
      <span>{playTime(first)}</span>
      <div class="track">
        {scan.unreliable.map((span) => (
          <i key={span[0]} class="doubtful" style={place(span)} title="Unreliable" />
        ))}
        {entries.map(({ key, event }) => (
          <i
            key={key}
            class={`bar ${choices[key] ?? ''} ${key === currentKey ? 'current' : ''}`}
            style={{ ...place([event.start, event.end]), '--score': event.score ?? 1 }}
            title={`Event ${event.event} at ${whenOf(event)}`}
            onClick={() => onPlay(key)}
          />
        ))}
      </div>
      <span>{playTime(last)}</span>
    </div>
  );
}
