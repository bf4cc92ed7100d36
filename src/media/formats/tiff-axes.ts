// What the pages of a stack stand for, as ImageJ, OME-TIFF and tifffile describe it in the first page.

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
  series?: number;
  /** Seconds from one time point to the next. */
  interval?: number;
}

type Axis = 'C' | 'Z' | 'T';
type Sizes = Record<Axis, number>;

const SECONDS_IN: [unit: RegExp, seconds: number][] = [
  [/^n/, 1e-9],
  [/^(u|µ|μ|\\u00b5|micro)/, 1e-6],
  [/^(ms|milli)/, 1e-3],
  [/^m/, 60],
  [/^h/, 3600],
  [/^d/, 86_400],
];

function toSeconds(amount: string | undefined, unit = 's'): number | undefined {
  const seconds = Number(amount) * (SECONDS_IN.find(([name]) => name.test(unit.toLowerCase()))?.[1] ?? 1);
  return seconds > 0 && seconds < Infinity ? seconds : undefined;
}

const sizeFrom = (text: string | undefined): number => Math.max(1, Math.floor(Number(text)) || 1);
const product = ({ C, Z, T }: Sizes): number => C * Z * T;

/** `count` planes from `first` on, where the first axis of `order` changes fastest. The last axis has no end. */
function run(first: Plane, count: number, order: Axis[], sizes: Sizes): Plane[] {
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

const ORIGIN: Plane = { page: 0, C: 0, Z: 0, T: 0 };
const inOrder = (order: Axis[], sizes: Sizes) => (count: number) => run(ORIGIN, count, order, sizes);

function imageJAxes(description: string): StackAxes {
  const field = (key: string): string | undefined => new RegExp(`^${key}=(.*)$`, 'm').exec(description)?.[1].trim();
  const sizes = { C: sizeFrom(field('channels')), Z: sizeFrom(field('slices')), T: sizeFrom(field('frames')) };
  const interval = toSeconds(field('finterval'), field('tunit')) ?? toSeconds(`${1 / Number(field('fps'))}`);
  return { promised: sizeFrom(field('images')), planes: inOrder(['C', 'Z', 'T'], sizes), interval };
}

function attribute(element: string, name: string): string | undefined {
  return new RegExp(`^[^>]*?\\s${name}=["']([^"']*)`).exec(element)?.[1];
}

function omeAxes(xml: string): StackAxes {
  const [root, ...series] = xml.split(/<(?:\w+:)?Pixels(?=\s)/);
  const [pixels = ''] = series;
  const size = (axis: Axis): number => sizeFrom(attribute(pixels, `Size${axis}`));
  // The colours of an RGB page count among the channels.
  const colours = sizeFrom(/\sSamplesPerPixel=["'](\d+)/.exec(pixels)?.[1]);
  const sizes = { C: Math.ceil(size('C') / colours), Z: size('Z'), T: size('T') };
  const order = [...new Set(`${attribute(pixels, 'DimensionOrder') ?? ''}CZT`.match(/[CZT]/g))] as Axis[];
  const ownId = /\sUUID=["']([^"']*)/.exec(root)?.[1];
  const entries = pixels.split(/<(?:\w+:)?TiffData/).slice(1);
  const fileOf = (entry: string): string | undefined => /<(?:\w+:)?UUID[^>]*>([^<]*)/.exec(entry)?.[1].trim();
  // A data set may be spread over several files, which all describe the whole of it.
  const own = entries.filter((entry) => !ownId || (fileOf(entry) ?? ownId) === ownId);
  const planesOf = (entry: string, count: number): Plane[] => {
    const [page, C, Z, T] = ['IFD', 'FirstC', 'FirstZ', 'FirstT'].map((name) => Number(attribute(entry, name)) || 0);
    const stated = Number(attribute(entry, 'PlaneCount') ?? (attribute(entry, 'IFD') ? 1 : product(sizes)));
    return run({ page, C, Z, T }, Math.min(stated, count - page), order, sizes);
  };
  return {
    planes: (count) => (own.length > 0 ? own : ['']).flatMap((entry) => planesOf(entry, count)),
    series: series.length,
    interval: toSeconds(attribute(pixels, 'TimeIncrement'), attribute(pixels, 'TimeIncrementUnit')),
  };
}

/** tifffile notes the shape of the array, and the names of its axes if it was told them. */
function arrayAxes(description: string, samplesPerPixel: number): StackAxes | undefined {
  const shape = /"shape": *\[([\d, ]+)\]/.exec(description)?.[1].split(',').map(Number);
  if (!shape) return undefined;
  const ofPages = shape.slice(0, samplesPerPixel > 1 || shape.at(-1) === 1 ? -3 : -2);
  const names = /"axes": *"(\w+)"/.exec(description)?.[1] ?? ['T', 'TC', 'TZC'][ofPages.length - 1] ?? '';
  const axes = ofPages.map((_, index) => (/[CZ]/.test(names[index]) ? names[index] : 'T') as Axis);
  const sizes = { C: 1, Z: 1, T: 1 };
  for (const [index, axis] of axes.entries()) sizes[axis] *= Math.max(1, ofPages[index]);
  // Without names, the longest axis is time.
  if (!description.includes('"axes"') && axes.join('') === 'TC' && sizes.C > sizes.T) {
    [sizes.C, sizes.T] = [sizes.T, sizes.C];
    axes.reverse();
  }
  const order = [...new Set<Axis>([...axes.reverse(), 'C', 'Z', 'T'])];
  const planes = (count: number): Plane[] => {
    // Arrays that were appended to the first come after it in time.
    const later = Math.ceil(count / product(sizes));
    return inOrder(order, { ...sizes, T: sizes.T * later })(count);
  };
  return { promised: /"truncated": *true/.test(description) ? product(sizes) : undefined, planes };
}

export function parseStackAxes(description: string, samplesPerPixel: number): StackAxes {
  if (description.startsWith('ImageJ=')) return imageJAxes(description);
  if (/<(\w+:)?OME[\s>]/.test(description) && /<(\w+:)?Pixels\s/.test(description)) return omeAxes(description);
  return arrayAxes(description, samplesPerPixel) ?? { planes: inOrder(['C', 'Z', 'T'], { C: 1, Z: 1, T: 1 }) };
}
