// OME-XML describes a whole data set, whose series may be spread over several files.
import { FILM, orderFrom, type Plane, run, sizeFrom, type StackAxes, toSeconds } from './tiff-planes.js';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Of the element that `element` starts in. */
function attribute(element: string, name: string): string | undefined {
  const value = new RegExp(`^[^>]*?\\s${name}=(?:"([^"]*)|'([^']*))`).exec(element)?.slice(1).join('');
  return value?.replace(/&(amp|lt|gt|quot|apos);/g, (_, entity: string) => ENTITIES[entity]);
}

/** The text after each opening of an element, up to the next. */
const elements = (xml: string, name: string): string[] =>
  xml.split(new RegExp(`<(?:\\w+:)?${name}(?=[\\s/>])`)).slice(1);

/** A `TiffData` element. One that names no file means its own. */
interface Entry {
  text: string;
  id?: string;
  fileName?: string;
}

function entriesOf(pixels: string): Entry[] {
  const texts = elements(pixels, 'TiffData');
  return (texts.length > 0 ? texts : ['']).map((text) => {
    const [uuid] = elements(text, 'UUID');
    return { text, id: uuid && />([^<]*)/.exec(uuid)?.[1].trim(), fileName: uuid && attribute(uuid, 'FileName') };
  });
}

const fileOf = ({ id, fileName }: Entry): string | undefined => id || fileName;

/** Which of the files that the entries name is this one: by its id, else by its name, else since there is no other. */
function ownFile(entries: Entry[], ownId: string | undefined, ownName: string): string | undefined {
  const named = entries.filter(fileOf);
  const own =
    named.find(({ id }) => id === ownId) ??
    named.find(({ fileName }) => fileName?.toLowerCase() === ownName.toLowerCase());
  const isAlone = named.length === entries.length && new Set(named.map(fileOf)).size === 1;
  return own ? fileOf(own) : isAlone ? fileOf(named[0]) : undefined;
}

function planesOf(pixels: string, entries: Entry[], count: number): Plane[] {
  const size = (axis: string): number => sizeFrom(attribute(pixels, `Size${axis}`));
  // The colours of an RGB page count among the channels.
  const colours = sizeFrom(/\sSamplesPerPixel=["'](\d+)/.exec(pixels)?.[1]);
  const sizes = { C: Math.ceil(size('C') / colours), Z: size('Z'), T: size('T') };
  const order = orderFrom(attribute(pixels, 'DimensionOrder'));
  let room = count;
  return entries.flatMap(({ text }) => {
    const whole = (name: string): number => Math.max(0, Math.floor(Number(attribute(text, name))) || 0);
    const [page, C, Z, T] = ['IFD', 'FirstC', 'FirstZ', 'FirstT'].map(whole);
    const stated =
      whole('PlaneCount') || whole('NumPlanes') || (attribute(text, 'IFD') ? 1 : sizes.C * sizes.Z * sizes.T);
    const planes = run({ page, C, Z, T }, Math.min(stated, count - page, room), order, sizes);
    room -= planes.length;
    return planes;
  });
}

/** Undefined for a description that is no OME-XML. `fileName` is that of the file that holds it. */
export function omeAxes(xml: string, fileName: string): StackAxes | undefined {
  const [root] = elements(xml, 'OME');
  if (root === undefined) return undefined;
  const all = elements(xml, 'Pixels').map((pixels) => ({ pixels, entries: entriesOf(pixels) }));
  if (all.length === 0) {
    const [reference] = elements(xml, 'BinaryOnly');
    return reference === undefined
      ? undefined
      : { ...FILM, describedIn: attribute(reference, 'MetadataFile') ?? 'another file' };
  }
  const file = ownFile(
    all.flatMap(({ entries }) => entries),
    attribute(root, 'UUID'),
    fileName,
  );
  const isOwn = (entry: Entry): boolean => (fileOf(entry) || file) === file;
  const series = all.filter(({ entries }) => entries.some(isOwn));
  const [{ pixels, entries }] = [...series, ...all];
  const interval = toSeconds(attribute(pixels, 'TimeIncrement'), attribute(pixels, 'TimeIncrementUnit'));
  if (series.length === 0)
    return { ...FILM, interval, describedIn: `the name that it had, such as ${entries[0].fileName}` };
  return {
    planes: (count) => planesOf(pixels, entries.filter(isOwn), count),
    series: series.length,
    files: new Set(entries.map((entry) => fileOf(entry) || file)).size,
    interval,
  };
}
