import { UsageError } from '../../errors.js';
import { DEFAULTS } from '../options.js';
import type { Settings } from '../runs/record.js';

/** The outputs that say nothing of frames in which nothing happens. */
const OUTPUTS = ['events', 'activity', 'clips', 'thumbnails', 'reel', 'highlight', 'objects', 'plate', 'tracks'];

export const allowsQuick = (output: string): boolean => OUTPUTS.includes(output);

/** Refuses --quick together with anything that needs every frame. */
export function checkQuick({ method, live, gt, maxObjects, arenas }: Settings, outputs: string[]): void {
  const flags = {
    [`--method ${method}`]: method !== DEFAULTS.method,
    '--live': live,
    '--gt': gt,
    '--max-objects': maxObjects,
    '--arenas': arenas,
    ...Object.fromEntries(outputs.map((name) => [`the output ${name}`, !allowsQuick(name)])),
  };
  const [flag] = Object.entries(flags).find(([, isGiven]) => isGiven) ?? [];
  if (flag) throw new UsageError(`--quick leaves frames out, and ${flag} needs them all; drop one of the two`);
}
