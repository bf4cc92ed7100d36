import { UsageError } from '../../errors.js';
import { type OutputName, OUTPUTS, VIDEO_EXTENSIONS } from '../../outputs/catalogue.js';
import { type MethodName, METHODS } from '../../solver/methods.js';
import { choice, refuse } from '../values.js';

export { type OutputName, VIDEO_EXTENSIONS };

const VIDEO_NAMES = ['background', 'foreground', 'mask', 'overlay'] as const;
export type VideoName = (typeof VIDEO_NAMES)[number];

/** What can go to standard output. */
export const STREAM_NAMES = [...VIDEO_NAMES, 'objects', 'events'] as const;
export type StreamName = (typeof STREAM_NAMES)[number];

const OUTPUT_NAMES = Object.keys(OUTPUTS) as OutputName[];
/** What `all` stands for. */
const DEFAULT_NAMES: OutputName[] = ['background', 'foreground', 'mask', 'plate', 'preview', 'metrics', 'model'];

/** Every run with objects or events stores this, for `mcur measure`. */
export const TRACKS_FILE = 'tracks.jsonl.gz';

export interface Output {
  name: OutputName;
  extension: string;
  /** Its name in the run folder. A folder, such as a video in PNG, has no extension. */
  file: string;
}

export function isVideo(name: OutputName): name is VideoName {
  return VIDEO_NAMES.includes(name as VideoName);
}

function output(name: OutputName, extension = OUTPUTS[name].extensions[0]): Output {
  const isFolder = extension === '' || (isVideo(name) && extension === 'png');
  return { name, extension, file: isFolder ? name : `${name}.${extension}` };
}

/** The output that has this name in a run folder, if any. */
export function outputOfFile(file: string): Output | undefined {
  const outputs = OUTPUT_NAMES.flatMap((name) => OUTPUTS[name].extensions.map((extension) => output(name, extension)));
  return outputs.find((candidate) => candidate.file === file);
}

export function defaultOutputs(method: MethodName): Output[] {
  return DEFAULT_NAMES.filter((name) => name !== 'model' || METHODS[method].model).map((name) => output(name));
}

/** The outputs, and the stored tracks if any is made from those. */
export function withStoredTracks(outputs: Output[]): Output[] {
  const others = outputs.filter(({ name }) => name !== 'tracks');
  return outputs.some(({ name }) => OUTPUTS[name].needs.includes('objects')) ? [...others, output('tracks')] : outputs;
}

/** Reads `--emit`. An output may be listed in several formats. */
export function checkOutputs(emit: unknown, method: MethodName): Output[] {
  if (emit === undefined) return defaultOutputs(method);
  const items: unknown[] = Array.isArray(emit) ? emit : String(emit).split(',');
  const outputs = items.flatMap((item) => {
    const text = String(item).trim().toLowerCase();
    if (text === 'all') return defaultOutputs(method);
    if (text === 'run' || text === 'run.json') return [];
    const [stem, ...extensions] = text.split('.');
    const name = choice('--emit', stem, OUTPUT_NAMES);
    if (name === 'model' && !METHODS[method].model) {
      throw new UsageError(`--emit: the method ${method} has no model; leave it out, or use --method mcur`);
    }
    if (extensions.length === 0) return output(name);
    const allowed = isVideo(name) ? VIDEO_EXTENSIONS : OUTPUTS[name].extensions;
    if (allowed[0] === '') return refuse('--emit', `${name} without an extension`, item);
    if (allowed.includes(extensions.join('.'))) return output(name, extensions.join('.'));
    return refuse('--emit', `${name} with the extension .${allowed.join(', .')}`, item);
  });
  return [...new Map(outputs.map((each) => [each.file, each])).values()];
}
