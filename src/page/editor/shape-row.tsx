import type { JSX } from 'preact';
import { type Drawing, isNamed, KIND_NAMES, numbersOf, pointsFrom, type Shape } from './shapes.js';

/** Those that --pixel-size takes. */
const UNITS = ['nm', 'um', 'mm', 'cm', 'm', 'km', 'in', 'ft'];

interface Props {
  shape: Shape;
  known: Drawing['known'];
  isSelected: boolean;
  onSelect(): void;
  /** Undefined deletes it. */
  onChange(shape: Shape | undefined): void;
  onKnown(known: Drawing['known']): void;
}

/** A shape as text, which is also how the keyboard gives it a size. */
export function ShapeRow({ shape, known, isSelected, onSelect, onChange, onKnown }: Props): JSX.Element {
  const { kind, name, image } = shape;
  const label = KIND_NAMES[kind];
  const coordinates = image ?? numbersOf(shape).join(', ');

  function enter({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    const points = pointsFrom(
      kind,
      currentTarget.value
        .trim()
        .split(/[\s,]+/)
        .map(Number),
    );
    if (points) onChange({ ...shape, points });
    else currentTarget.value = coordinates;
  }

  return (
    <div class={`shape-row ${kind}`} aria-current={isSelected} onFocusIn={onSelect}>
      <b>{label}</b>
      {isNamed(kind) && (
        <input
          aria-label={`${label} name`}
          value={name}
          onInput={({ currentTarget }) => onChange({ ...shape, name: currentTarget.value })}
        />
      )}
      {kind === 'scale' && (
        <>
          <input
            type="number"
            min="0"
            step="any"
            aria-label="True length"
            placeholder="Length"
            value={known.length}
            onInput={({ currentTarget }) => onKnown({ ...known, length: currentTarget.value })}
          />
          <select
            aria-label="Unit"
            value={known.unit}
            onChange={({ currentTarget }) => onKnown({ ...known, unit: currentTarget.value })}
          >
            {UNITS.map((unit) => (
              <option key={unit}>{unit}</option>
            ))}
          </select>
        </>
      )}
      <button aria-label={`Delete ${label.toLowerCase()} ${name}`} onClick={() => onChange(undefined)}>
        ✕
      </button>
      <input
        key={coordinates}
        class="number"
        aria-label={`${label} coordinates`}
        readOnly={image !== undefined}
        defaultValue={coordinates}
        onBlur={enter}
        onKeyDown={(key) => key.key === 'Enter' && enter(key)}
      />
    </div>
  );
}
