import { UsageError } from '../../errors.js';
import { type MethodName, METHODS } from '../../solver/methods.js';
import { choice, refuse } from '../values.js';

export const VIDEO_NAMES = ['background', 'foreground', 'mask'] as const;
export type VideoName = (typeof VIDEO_NAMES)[number];
export type OutputName = VideoName | 'plate' | 'preview' | 'metrics' | 'model';

export const VIDEO_EXTENSIONS = ['mp4', 'mkv', 'webm', 'mov', 'y4m', 'npy', 'png'];

export const DEFAULT_EXTENSIONS: Record<OutputName, string> = {
  background: 'mp4',
  foreground: 'mp4',
  mask: 'mkv',
  plate: 'png',
  preview: 'png',
  metrics: 'csv',
  model: 'npz',
};
const OUTPUT_NAMES = Object.keys(DEFAULT_EXTENSIONS) as OutputName[];

export interface Output {
  name: OutputName;
  extension: string;
  /** Its name in the run folder. A video in PNG is a folder, and has no extension. */
  file: string;
}

export function isVideo(name: OutputName): name is VideoName {
  return VIDEO_NAMES.includes(name as VideoName);
}

function extensionsOf(name: OutputName): string[] {
  return isVideo(name) ? VIDEO_EXTENSIONS : [DEFAULT_EXTENSIONS[name]];
}

function output(name: OutputName, extension = DEFAULT_EXTENSIONS[name]): Output {
  return { name, extension, file: isVideo(name) && extension === 'png' ? name : `${name}.${extension}` };
}

/** The output that has this name in a run folder, if any. */
export function outputOfFile(file: string): Output | undefined {
  const outputs = OUTPUT_NAMES.flatMap((name) => extensionsOf(name).map((extension) => output(name, extension)));
  return outputs.find((candidate) => candidate.file === file);
}

export function defaultOutputs(method: MethodName): Output[] {
  return OUTPUT_NAMES.filter((name) => name !== 'model' || METHODS[method].model).map((name) => output(name));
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
    const allowed = extensionsOf(name);
    if (allowed.includes(extensions.join('.'))) return output(name, extensions[0]);
    return refuse('--emit', `${name} with the extension .${allowed.join(', .')}`, item);
  });
  return [...new Map(outputs.map((each) => [each.file, each])).values()];
}
