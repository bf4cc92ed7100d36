// Each function checks one kind of option, given as a flag's text or as a value from code.
import { UsageError } from '../errors.js';
import { MAX_SIDE } from '../media/faults.js';

export const MEBIBYTE = 2 ** 20;
const MAX_SCALE = 16;
const MAX_FRAME = 2 ** 31 - 1;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const SECONDS_IN: Record<string, number> = { ms: 0.001, s: 1, m: 60, min: 60, h: 3600 };

export type Position = { frame: number } | { seconds: number };
export type Scale = number | { width: number; height: number };

export const sizeText = ({ width, height }: { width: number; height: number }): string => `${width}x${height}`;

export function refuse(flag: string, expected: string, value: unknown): never {
  const came = typeof value === 'string' ? JSON.stringify(value) : String(value);
  throw new UsageError(`${flag}: expected ${expected}, got ${came}`);
}

/** NaN for anything but a number or its decimal text. */
function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && DECIMAL.test(value) ? Number(value) : NaN;
}

export function wholeNumber(flag: string, value: unknown, least: number, most: number, alternative = ''): number {
  const number = toNumber(value);
  if (Number.isInteger(number) && number >= least && number <= most) return number;
  return refuse(flag, `a whole number from ${least} to ${most}${alternative && `, or ${alternative}`}`, value);
}

export function decimalNumber(flag: string, value: unknown, least: number, most: number): number {
  const number = toNumber(value);
  return number >= least && number <= most ? number : refuse(flag, `a number from ${least} to ${most}`, value);
}

/** Letter case does not matter. */
export function choice<Name extends string>(flag: string, value: unknown, names: readonly Name[]): Name {
  const chosen = names.find((name) => typeof value === 'string' && name === value.toLowerCase());
  return chosen ?? refuse(flag, `one of ${names.join(', ')}`, value);
}

export function path(flag: string, value: unknown): string {
  return typeof value === 'string' && value !== '' && !value.includes('\0') ? value : refuse(flag, 'a path', value);
}

export function onOrOff(flag: string, value: unknown = false): boolean {
  return typeof value === 'boolean' ? value : refuse(flag, 'true or false', value);
}

/** A rate such as 25, 29.97 or 30000/1001. */
export function rate(flag: string, value: unknown): number {
  const ratio = /^(\d+)\/(\d+)$/.exec(String(value));
  return decimalNumber(flag, ratio ? Number(ratio[1]) / Number(ratio[2]) : value, 0.001, 100_000);
}

export function position(flag: string, value: unknown, alternative = ''): Position {
  const frame = toNumber(value);
  if (Number.isInteger(frame) && frame >= 0 && frame <= MAX_FRAME) return { frame };
  const seconds = typeof value === 'string' ? toSeconds(value) : NaN;
  if (seconds <= MAX_FRAME) return { seconds };
  const expected = `a whole number of frames, or a time such as 12.5s, 5m or 01:30:00`;
  return refuse(flag, alternative ? `${expected}, or ${alternative}` : expected, value);
}

function toSeconds(text: string): number {
  const withUnit = /^(\d+\.?\d*|\.\d+)(ms|s|min|m|h)$/i.exec(text);
  if (withUnit) return Number(withUnit[1]) * SECONDS_IN[withUnit[2].toLowerCase()];
  const clock = /^(?:(\d+):)?([0-5]?\d):([0-5]\d(?:\.\d+)?)$/.exec(text);
  return clock ? 3600 * Number(clock[1] ?? 0) + 60 * Number(clock[2]) + Number(clock[3]) : NaN;
}

function toSize(value: unknown): { width: number; height: number } | undefined {
  const [width, height] = (/^(\d+)[x×](\d+)$/i.exec(String(value)) ?? []).slice(1).map(Number);
  return Math.min(width, height) >= 1 && Math.max(width, height) <= MAX_SIDE ? { width, height } : undefined;
}

export function frameSize(flag: string, value: unknown): { width: number; height: number } {
  return toSize(value) ?? refuse(flag, `a width and a height such as 320x240, of at most ${MAX_SIDE} each`, value);
}

/** The letters h and w, and perhaps t and c, each once and in any order. */
export function axes(flag: string, value: unknown): string {
  const text = typeof value === 'string' ? value.toLowerCase() : '';
  return /^c?ht?w$/.test([...text].sort().join(''))
    ? text
    : refuse(flag, 'an order such as thw, hwt, thwc or hwct', value);
}

export function name(flag: string, value: unknown): string {
  return typeof value === 'string' && value !== '' ? value : refuse(flag, 'a name', value);
}

export function scale(flag: string, value: unknown): Scale {
  const factor = toNumber(value);
  if (factor > 0 && factor <= MAX_SCALE) return factor;
  const expected = `a factor above 0 and up to ${MAX_SCALE}, or a size such as 640x360 of at most ${MAX_SIDE} pixels a side`;
  return toSize(value) ?? refuse(flag, expected, value);
}

/** `LOW:HIGH`, or undefined for `auto`. */
export function levels(flag: string, value: unknown): { low: number; high: number } | undefined {
  if (String(value).toLowerCase() === 'auto') return undefined;
  const parts = Array.isArray(value) ? value : String(value).split(':');
  const [low, high] = parts.map(toNumber);
  if (parts.length === 2 && low < high && Number.isFinite(high - low)) return { low, high };
  return refuse(flag, 'auto, or LOW:HIGH with LOW below HIGH, such as 290:300', value);
}

/** K, M, G and T are powers of 1024, as in Slurm, with or without a B or iB after them. */
export function byteSize(flag: string, value: unknown): number {
  const parts = /^(\d+\.?\d*|\.\d+) ?(?:([kmgt])i?)?b?$/i.exec(String(value));
  const bytes = parts ? Math.floor(Number(parts[1]) * 1024 ** ' kmgt'.indexOf(parts[2]?.toLowerCase() ?? ' ')) : NaN;
  return bytes >= MEBIBYTE && bytes <= 2 ** 50 ? bytes : refuse(flag, 'a size with a unit, such as 512M or 2G', value);
}

/** `--shard I/N`. */
export function shard(flag: string, value: unknown): { index: number; count: number } {
  const [index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(String(value)) ?? []).slice(1).map(Number);
  return index < count ? { index, count } : refuse(flag, 'I/N with I from 0 to N - 1, such as 0/4', value);
}

/** Applies `check` to a value that was given. */
export function optional<Value>(
  flag: string,
  value: unknown,
  check: (flag: string, value: unknown) => Value,
): Value | undefined {
  return value === undefined ? undefined : check(flag, value);
}
