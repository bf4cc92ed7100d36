import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Span } from '../outputs/report-data.js';
import type { Choice, Entry } from './review.js';
import { clockText, counted, length, playTime, scoreText } from './text.js';

const SPEEDS = [1, 2, 4, 8];
/** Seconds. Times are rounded, so the very ends of an event may show its neighbours in the reel. */
const MARGIN = 0.02;

/** Plays one event of a file's reel, over and over. */
function Loop({ reel, span: [from, to], poster }: { reel: string; span: Span; poster?: string }): JSX.Element {
  const video = useRef<HTMLVideoElement>(null);
  const position = useRef<HTMLInputElement>(null);
  const [isPaused, setPaused] = useState(false);
  const [speed, setSpeed] = useState(1);
  const [hasFailed, setFailed] = useState(false);
  const [start, end] = [from + MARGIN, to - MARGIN];

  useLayoutEffect(() => {
    const player = video.current!;
    player.currentTime = start;
    let request = requestAnimationFrame(function keepWithin() {
      if (player.ended || player.currentTime > end) player.currentTime = start;
      position.current!.valueAsNumber = player.currentTime;
      request = requestAnimationFrame(keepWithin);
    });
    return () => cancelAnimationFrame(request);
  }, [reel, start, end]);

  useLayoutEffect(() => {
    const player = video.current!;
    player.playbackRate = speed;
    // A request to play is refused when the next event's comes first.
    if (isPaused) player.pause();
    else player.play().catch(() => {});
  }, [reel, isPaused, speed]);

  const rewindAtStart = ({ currentTarget }: { currentTarget: HTMLVideoElement }): void => {
    if (currentTarget.currentTime < from) currentTarget.currentTime = start;
  };
  return (
    <>
      <video
        ref={video}
        src={reel}
        poster={poster}
        muted
        loop
        playsInline
        onTimeUpdate={rewindAtStart}
        onClick={() => setPaused(!isPaused)}
        onError={() => setFailed(true)}
        onPlaying={() => setFailed(false)}
      />
      {hasFailed && (
        <p class="notes">This browser cannot play {reel}. Check that the whole folder of the report is here.</p>
      )}
      <div class="transport">
        <button autoFocus onClick={() => setPaused(!isPaused)}>
          {isPaused ? 'Play' : 'Pause'}
        </button>
        <input
          ref={position}
          type="range"
          aria-label="Position"
          min={start}
          max={end}
          step="any"
          onInput={({ currentTarget }) => (video.current!.currentTime = currentTarget.valueAsNumber)}
        />
        <button
          aria-label={`Speed ${speed}×`}
          onClick={() => setSpeed(SPEEDS[(SPEEDS.indexOf(speed) + 1) % SPEEDS.length])}
        >
          {speed}×
        </button>
      </div>
    </>
  );
}

interface Props {
  entry: Entry;
  /** Among the `count` events on show, from 0. */
  place: number;
  count: number;
  choice?: Choice;
  onStep(by: number): void;
  onChoose(choice: Choice | undefined): void;
}

export function Player({ entry: { file, event }, place, count, choice, onStep, onChoose }: Props): JSX.Element {
  const facts = [
    `Event ${event.event}`,
    event.clock && clockText(event.clock),
    `${playTime(event.start)} into the recording`,
    length(event.end - event.start) + (event.isShortened ? ', shown in part' : ''),
    counted(event.tracks, 'track'),
    event.score !== undefined && `score ${scoreText(event.score)}`,
  ];
  const choiceButton = (own: Choice, label: string): JSX.Element => (
    <button class={own} aria-pressed={choice === own} onClick={() => onChoose(choice === own ? undefined : own)}>
      {label} <kbd>{label[0]}</kbd>
    </button>
  );
  return (
    <div class="player">
      {file.media.reel && event.inReel ? (
        <Loop reel={file.media.reel} span={event.inReel} poster={event.thumbnail} />
      ) : (
        <>
          {event.thumbnail && <img src={event.thumbnail} alt={`Event ${event.event}`} />}
          <p class="empty">
            There is no video of this event, since its input could not be read when the report was made.
          </p>
        </>
      )}
      <p class="facts" aria-live="polite">
        {facts.filter(Boolean).join(' · ')}
      </p>
      <div class="verdict">
        <button aria-label="Previous event" onClick={() => onStep(-1)}>
          ←
        </button>
        <span class="number">
          {place + 1} of {count}
        </span>
        <button aria-label="Next event" onClick={() => onStep(1)}>
          →
        </button>
        {choiceButton('reject', 'Reject')}
        {choiceButton('keep', 'Keep')}
      </div>
    </div>
  );
}
