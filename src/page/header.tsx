import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { ReportData } from '../outputs/report-data.js';
import type { Choice, Filter, Order } from './review.js';
import { useStored } from './storage.js';
import { counted, length } from './text.js';

interface Props {
  data: ReportData;
  filter: Filter;
  onFilter(filter: Filter): void;
  /** The choice for each event on show. */
  decided: (Choice | undefined)[];
  onSave(): void;
}

function ThemeButton(): JSX.Element {
  const [chosen, setChosen] = useStored<'light' | 'dark' | ''>('theme', '');
  const isDark = chosen ? chosen === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  useLayoutEffect(() => void (document.documentElement.dataset.theme = chosen), [chosen]);
  return <button onClick={() => setChosen(isDark ? 'light' : 'dark')}>{isDark ? 'Light' : 'Dark'} theme</button>;
}

function Tally({ files }: ReportData): JSX.Element {
  const seconds = files.reduce((sum, { scan }) => sum + (scan ? scan.span[1] - scan.span[0] : 0), 0);
  const events = files.reduce((sum, file) => sum + (file.events?.length ?? 0), 0);
  const busy = files.filter((file) => file.events?.length).length;
  const troubles = [...new Set(files.map(({ status }) => status))].filter((status) => status !== 'done');
  return (
    <p class="tally">
      {counted(files.length, 'file')} · {length(seconds)} · {counted(events, 'event')} in {counted(busy, 'file')}
      {troubles.map((status) => (
        <span key={status} class={`badge ${status}`}>
          {files.filter((file) => file.status === status).length} {status}
        </span>
      ))}
    </p>
  );
}

export function Header({ data, filter, onFilter, decided, onSave }: Props): JSX.Element {
  const count = (choice: Choice): number => decided.filter((each) => each === choice).length;
  return (
    <>
      <header>
        <div>
          <h1>{data.title}</h1>
          <Tally {...data} />
        </div>
        <p class="keys">
          <kbd>←</kbd> <kbd>→</kbd> move <kbd>Enter</kbd> play <kbd>K</kbd> keep <kbd>R</kbd> reject <kbd>U</kbd> undo
        </p>
        <ThemeButton />
      </header>
      <div class="toolbar">
        <label class="slider">
          Least score
          <input
            type="range"
            min="0"
            max="1"
            step="0.01"
            value={filter.leastScore}
            onInput={({ currentTarget }) => onFilter({ ...filter, leastScore: currentTarget.valueAsNumber })}
          />
          <span class="number">{filter.leastScore.toFixed(2)}</span>
        </label>
        <select
          aria-label="Order of files"
          value={filter.order}
          onChange={({ currentTarget }) => onFilter({ ...filter, order: currentTarget.value as Order })}
        >
          <option value="score">By score</option>
          <option value="name">By name</option>
          <option value="events">By events</option>
        </select>
        <input
          type="search"
          aria-label="Find a file"
          placeholder="Find a file"
          value={filter.text}
          onInput={({ currentTarget }) => onFilter({ ...filter, text: currentTarget.value })}
        />
        <span class="progress" role="status">
          {counted(decided.length, 'event')} shown · {count('keep')} kept · {count('reject')} rejected
        </span>
        <button class="primary" onClick={onSave}>
          Save choices
        </button>
      </div>
    </>
  );
}
