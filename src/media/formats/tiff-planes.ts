// What the pages of a stack stand for.

/** The place of a page along the axes of channel, depth and time. */
export interface Plane {
  page: number;
  C: number;
  Z: number;
  T: number;
}

export interface StackAxes {
  /** How many pages the description promises, if it does. */
  promised?: number;
  /** Those of the first series, among `count` pages. */
  planes(count: number): Plane[];
  /** How many series have pages in this file. */
  series?: number;
  /** How many files the series is spread over. */
  files?: number;
  /** The name of another file that says what the pages are, where this one does not. */
  describedIn?: string;
  /** Seconds from one time point to the next. */
  interval?: number;
}

export type Axis = 'C' | 'Z' | 'T';
export type Sizes = Record<Axis, number>;

const SECONDS_IN: [unit: RegExp, seconds: number][] = [
  [/^n(?!ull)/, 1e-9],
  [/^(u|µ|μ|\\u00b5|micro)/, 1e-6],
  [/^(ms|milli)/, 1e-3],
  [/^m/, 60],
  [/^h/, 3600],
  [/^d/, 86_400],
];

export function toSeconds(amount: string | undefined, unit = 's'): number | undefined {
  const seconds = Number(amount) * (SECONDS_IN.find(([name]) => name.test(unit.toLowerCase()))?.[1] ?? 1);
  return seconds > 0 && seconds < Infinity ? seconds : undefined;
}

export const sizeFrom = (text: string | undefined): number => Math.max(1, Math.floor(Number(text)) || 1);
export const product = ({ C, Z, T }: Sizes): number => C * Z * T;

/** The axes that a text such as `XYZCT` names, the fastest first, and then those that it leaves out. */
export const orderFrom = (text = ''): Axis[] => [...new Set(`${text.toUpperCase()}CZT`.match(/[CZT]/g))] as Axis[];

/** `count` planes from `first` on, where the first axis of `order` changes fastest. The last axis has no end. */
export function run(first: Plane, count: number, order: Axis[], sizes: Sizes): Plane[] {
  const [fast, middle, slow] = order;
  const start = first[fast] + sizes[fast] * (first[middle] + sizes[middle] * first[slow]);
  return Array.from({ length: Math.max(0, count) }, (_, index) => {
    const plane = { ...first, page: first.page + index };
    plane[fast] = (start + index) % sizes[fast];
    plane[middle] = Math.floor((start + index) / sizes[fast]) % sizes[middle];
    plane[slow] = Math.floor((start + index) / (sizes[fast] * sizes[middle]));
    return plane;
  });
}

export function inOrder(order: Axis[], sizes: Sizes): StackAxes['planes'] {
  return (count) => run({ page: 0, C: 0, Z: 0, T: 0 }, count, order, sizes);
}

/** Each page is a frame. */
export const FILM: StackAxes = { planes: inOrder(orderFrom(), { C: 1, Z: 1, T: 1 }) };
