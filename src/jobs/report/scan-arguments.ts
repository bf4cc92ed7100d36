import { isDeepStrictEqual } from 'node:util';
import { METHODS } from '../../solver/methods.js';
import { DEFAULTS } from '../options.js';
import type { RunRecord, Settings } from '../runs/record.js';
import { position } from '../values.js';

/** What a --regions file holds, and what is no flag with a value. */
const NOT_FLAGS = ['roi', 'exclude', 'zone', 'line', 'arenas', 'pixelSize', 'join'];

function textOf(value: string | number | object): string {
  if (typeof value !== 'object') return String(value);
  if ('seconds' in value) return `${value.seconds}s`;
  return Object.values(value).join('low' in value ? ':' : 'x');
}

function usualSettings({ method, shape }: Settings): Record<string, unknown> {
  const { defaults } = METHODS[method];
  const slices = shape && defaults.slices?.[shape];
  return { ...DEFAULTS, ...defaults, slices, absorb: position('--absorb', DEFAULTS.absorb), gray: false };
}

/** The inputs and the flags that give a run's settings again, but for its regions. */
export function scanArguments({ input, settings }: RunRecord): string[] {
  const usual = usualSettings(settings);
  const flags = Object.entries(settings).flatMap(([name, value]: [string, Settings[keyof Settings]]) => {
    if (value === undefined || NOT_FLAGS.includes(name) || isDeepStrictEqual(value, usual[name])) return [];
    const flag = `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    return typeof value === 'boolean' ? flag : [flag, textOf(value)];
  });
  const inputs = [input, ...(settings.join ?? [])].map((path) => path.replace(/^-(?=.)/, './-'));
  return [...inputs, ...(settings.join ? ['--join'] : []), ...flags];
}
