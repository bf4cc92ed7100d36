import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { ReportData, ReportFile } from '../outputs/report-data.js';
import { Dialog } from './dialog.js';
import { RegionEditor } from './editor/editor.js';
import { FileCard, type Panel } from './file-card.js';
import { Header } from './header.js';
import { Player } from './player.js';
import { type Choice, type Choices, choicesCsv, type Filter, shownFiles } from './review.js';
import { Scene } from './scene.js';
import { download, useStored } from './storage.js';
import { sharedStart } from './text.js';

const CHOICE_KEYS: Record<string, Choice | undefined> = { k: 'keep', r: 'reject', u: undefined };
const STEP_KEYS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export function App({ data }: { data: ReportData }): JSX.Element {
  const { files } = data;
  const [filter, setFilter] = useState<Filter>({ leastScore: 0, text: '', order: 'score' });
  const [choices, setChoices] = useStored<Choices>(`choices ${data.title}`, {});
  const [currentKey, setCurrentKey] = useState<string>();
  const [isPlaying, setPlaying] = useState(false);
  const [panel, setPanel] = useState<{ kind: Panel; file: ReportFile }>();
  const shown = useMemo(() => shownFiles(files, filter), [files, filter]);
  const entries = useMemo(() => shown.flatMap((each) => each.entries), [shown]);
  const hiddenStart = useMemo(() => sharedStart(files.map(({ input }) => input)), [files]);
  const nameOf = ({ input }: ReportFile): string => input.slice(hiddenStart);
  const place = entries.findIndex(({ key }) => key === currentKey);
  const current = place < 0 ? undefined : entries[place];

  const step = (by: number): void => setCurrentKey((entries[place + by] ?? current ?? entries[0])?.key);
  /** A choice moves on to the next event, so taking one back may have to return to the last. */
  function choose(choice: Choice | undefined): void {
    const entry = choice || (current && choices[current.key]) ? current : entries[place - 1];
    if (!entry) return step(0);
    setChoices((last) => ({ ...last, [entry.key]: choice }));
    if (choice) step(1);
    else setCurrentKey(entry.key);
  }

  useLayoutEffect(() => {
    function onKey(press: KeyboardEvent): void {
      const isTyping = (press.target as Element).matches(
        press.key in STEP_KEYS ? 'input, select' : '[type=search], select',
      );
      if (panel || isTyping || press.ctrlKey || press.metaKey || press.altKey) return;
      if (press.key in STEP_KEYS) step(STEP_KEYS[press.key]);
      else if (press.key.toLowerCase() in CHOICE_KEYS) choose(CHOICE_KEYS[press.key.toLowerCase()]);
      else return;
      press.preventDefault();
    }
    addEventListener('keydown', onKey, true);
    return () => removeEventListener('keydown', onKey, true);
  });

  const wasPlaying = useRef(false);
  wasPlaying.current = isPlaying;
  const actions = useMemo(
    () => ({
      // The player, as it closes, gives the focus back to the event that it was opened for.
      select: (key: string) => void (wasPlaying.current || setCurrentKey(key)),
      play: (key: string) => (setCurrentKey(key), setPlaying(true)),
      open: (kind: Panel, file: ReportFile) => setPanel({ kind, file }),
    }),
    [],
  );

  return (
    <>
      <Header
        data={data}
        filter={filter}
        onFilter={setFilter}
        decided={entries.map(({ key }) => choices[key])}
        onSave={() => download('choices.csv', 'text/csv', choicesCsv(files, choices))}
      />
      <main>
        {shown.map(({ file, entries }) => (
          <FileCard
            key={file.id}
            {...{ file, entries, actions, choices }}
            name={nameOf(file)}
            currentKey={current?.file === file ? currentKey : undefined}
            takesFocus={current?.file === file && !isPlaying}
          />
        ))}
        {shown.length === 0 && <p class="empty">No file has that in its name.</p>}
      </main>
      <footer>Made by mcur {data.version}. Choices stay in this browser until you save them.</footer>
      {isPlaying && current && (
        <Dialog title={nameOf(current.file)} onClose={() => setPlaying(false)}>
          <Player
            entry={current}
            place={place}
            count={entries.length}
            choice={choices[current.key]}
            onStep={step}
            onChoose={choose}
          />
        </Dialog>
      )}
      {panel && (
        <Dialog title={nameOf(panel.file)} isWide onClose={() => setPanel(undefined)}>
          {panel.kind === 'scene' ? <Scene file={panel.file} /> : <RegionEditor file={panel.file} />}
        </Dialog>
      )}
    </>
  );
}
