// Every name of --emit. An output's module is loaded only by a run that writes it.
import type { OutputModule } from './sink.js';

/** The results that an output is made from. The rest are not computed. */
export type Need = 'background' | 'mask' | 'objects' | 'panorama' | 'lowRank';

interface OutputRow {
  /** The first is the default. A folder of files has the empty one. */
  extensions: string[];
  needs: Need[];
  load(): Promise<OutputModule>;
}

export const VIDEO_EXTENSIONS = ['mp4', 'mkv', 'webm', 'mov', 'y4m', 'npy', 'mat', 'png'];

const row = (extensions: string[], needs: Need[], load: OutputRow['load']): OutputRow => ({ extensions, needs, load });

export const OUTPUTS = {
  background: row(VIDEO_EXTENSIONS, ['background'], () => import('./background.js')),
  foreground: row(VIDEO_EXTENSIONS, ['mask'], () => import('./foreground.js')),
  mask: row([...new Set(['mkv', ...VIDEO_EXTENSIONS])], ['mask'], () => import('./mask.js')),
  plate: row(['png'], [], () => import('./plate.js')),
  preview: row(['png'], ['background', 'mask'], () => import('./preview.js')),
  metrics: row(['csv'], ['mask'], () => import('./metrics.js')),
  model: row(['npz'], [], () => import('./model.js')),
  'low-rank': row(['npy', 'mat'], ['lowRank'], async () => (await import('./split.js')).lowRank),
  sparse: row(['npy', 'mat'], ['lowRank'], async () => (await import('./split.js')).sparse),
  plates: row([''], [], () => import('./plates.js')),
  panorama: row(['png'], ['panorama'], () => import('./panorama.js')),
  objects: row(['csv', 'txt'], ['objects'], () => import('./objects.js')),
  events: row(['csv'], ['objects'], () => import('./events.js')),
  clips: row([''], ['objects'], () => import('./clips.js')),
  thumbnails: row([''], ['objects'], () => import('./thumbnails.js')),
  reel: row(['mp4'], ['objects'], () => import('./reel.js')),
  highlight: row(['png'], ['mask'], () => import('./highlight.js')),
  overlay: row(VIDEO_EXTENSIONS, ['mask', 'objects'], () => import('./overlay.js')),
  activity: row(['png'], ['objects'], () => import('./activity.js')),
  summary: row(['csv'], ['objects'], () => import('./summary.js')),
  crossings: row(['csv'], ['objects'], () => import('./crossings.js')),
  dlc: row(['csv'], ['objects'], () => import('./dlc.js')),
  tracks: row(['jsonl.gz'], ['objects'], () => import('./stored-tracks.js')),
};

export type OutputName = keyof typeof OUTPUTS;
