import type { JSX } from 'preact';
import { memo } from 'preact/compat';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ReportFile } from '../outputs/report-data.js';
import type { Choice, Choices, Entry } from './review.js';
import { clockText, counted, length, scoreText, whenOf } from './text.js';
import { Timeline } from './timeline.js';

export type Panel = 'scene' | 'regions';

interface Actions {
  select(key: string): void;
  play(key: string): void;
  open(panel: Panel, file: ReportFile): void;
}

interface Props {
  file: ReportFile;
  name: string;
  entries: Entry[];
  choices: Choices;
  /** Set if the current event is one of this file's. */
  currentKey?: string;
  takesFocus: boolean;
  actions: Actions;
}

/** Thumbnails that a card shows at first, and adds with each click. */
const SHEET = 60;

const nearing = new Map<Element, () => void>();
const observer = new IntersectionObserver(
  (changes) => changes.forEach(({ target, isIntersecting }) => isIntersecting && nearing.get(target)?.()),
  { rootMargin: '150% 0px' },
);

/** Whether the element has come near the screen. Until then a card has only its head, which keeps a long page quick. */
function useHasComeNear(element: { current: Element | null }): boolean {
  const [isNear, setNear] = useState(false);
  useEffect(() => {
    if (isNear) return;
    const target = element.current!;
    nearing.set(target, () => setNear(true));
    observer.observe(target);
    return () => (nearing.delete(target), observer.unobserve(target));
  }, [isNear]);
  return isNear;
}

/** Only a file that was read whole, and understood, is ever said to have no events. */
function findings({ status, events }: ReportFile, shown: number): string {
  if (status === 'failed') return 'Not scanned';
  if (!events) return 'Events were not looked for';
  if (events.length === 0)
    return status === 'damaged' || status === 'unreliable' ? 'Events may have been missed' : 'No events';
  return shown < events.length ? `${shown} of ${counted(events.length, 'event')}` : counted(events.length, 'event');
}

function Thumbnail(props: {
  entry: Entry;
  choice?: Choice;
  isCurrent: boolean;
  takesFocus: boolean;
  actions: Actions;
}): JSX.Element {
  const { entry, choice, isCurrent, takesFocus, actions } = props;
  const { event, key } = entry;
  const button = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => {
    if (isCurrent && takesFocus) button.current!.focus();
  }, [isCurrent, takesFocus]);
  return (
    <button
      ref={button}
      class={`thumbnail ${choice ?? ''}`}
      aria-current={isCurrent}
      onFocus={() => actions.select(key)}
      onClick={() => actions.play(key)}
    >
      {event.thumbnail ? (
        <img src={event.thumbnail} alt={`Event ${event.event}`} loading="lazy" decoding="async" />
      ) : (
        <span class="no-picture">Event {event.event}</span>
      )}
      {choice && <span class="choice">{choice === 'keep' ? '✓ Kept' : '✕ Rejected'}</span>}
      <span class="caption">
        <time dateTime={event.clock}>{whenOf(event)}</time>
        <span>{length(event.end - event.start)}</span>
        <b title="Score">{scoreText(event.score)}</b>
      </span>
    </button>
  );
}

function Sheet({ file, entries, choices, currentKey, takesFocus, actions }: Props): JSX.Element {
  const [wanted, setWanted] = useState(SHEET);
  const count = Math.max(wanted, entries.findIndex(({ key }) => key === currentKey) + 1);
  return (
    <>
      <Timeline scan={file.scan!} entries={entries} choices={choices} currentKey={currentKey} onPlay={actions.play} />
      <div class="sheet">
        {entries.slice(0, count).map((entry) => (
          <Thumbnail
            key={entry.key}
            {...{ entry, takesFocus, actions }}
            choice={choices[entry.key]}
            isCurrent={entry.key === currentKey}
          />
        ))}
        {count < entries.length && (
          <button onClick={() => setWanted(count + SHEET)}>{entries.length - count} more…</button>
        )}
      </div>
    </>
  );
}

function Card(props: Props): JSX.Element {
  const { file, name, entries, currentKey, actions } = props;
  const { status, notes, scan, media, score } = file;
  const card = useRef<HTMLElement>(null);
  const isNear = useHasComeNear(card) || currentKey !== undefined;
  const day = entries[0]?.event.clock;
  const facts = [
    findings(file, entries.length),
    scan && length(scan.span[1] - scan.span[0]),
    day && clockText(day).slice(0, 10),
  ];
  const hasSheet = entries.length > 0 || (scan && scan.unreliable.length > 0);
  return (
    <section ref={card} class={`file ${status}`} aria-label={name}>
      <div class="file-head">
        {isNear && media.plate ? (
          <img class="still" src={media.plate} alt="" loading="lazy" decoding="async" />
        ) : (
          <span class="still" />
        )}
        <div class="file-name">
          <h2 title={file.input}>{name}</h2>
          <p>
            {status !== 'done' && <span class={`badge ${status}`}>{status}</span>}
            {facts.filter(Boolean).join(' · ')}
          </p>
        </div>
        {score !== undefined && (
          <span class="score" style={{ '--score': score }} title="The score of its best event">
            {scoreText(score)}
          </span>
        )}
        {scan && (
          <div class="file-actions">
            <button onClick={() => actions.open('scene', file)}>Scene</button>
            <button onClick={() => actions.open('regions', file)}>Regions</button>
          </div>
        )}
      </div>
      {notes.length > 0 && (
        <ul class="notes">
          {notes.map((note) => (
            <li key={note}>{note}</li>
          ))}
        </ul>
      )}
      {hasSheet && (isNear ? <Sheet {...props} /> : <div class="sheet-to-come" />)}
    </section>
  );
}

/** A choice redraws only its own card. */
export const FileCard = memo(
  Card,
  (last, next) =>
    last.entries === next.entries &&
    last.currentKey === next.currentKey &&
    last.takesFocus === next.takesFocus &&
    next.entries.every(({ key }) => last.choices[key] === next.choices[key]),
);
