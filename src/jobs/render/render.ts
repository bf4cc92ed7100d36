import { existsSync, readdirSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { McurError } from '../../errors.js';
import type { MediaContext } from '../../media/context.js';
import { openVideoWriter, VIDEO_FORMATS, type VideoExtension, type VideoTarget } from '../../media/output.js';
import { withMedia } from '../media-job.js';
import { drawBackgrounds, type ModelFile, withModel } from '../runs/model-reader.js';
import type { SolveOptions, Unchecked } from '../options.js';
import { planSolve } from '../plan.js';
import { replaceFile } from '../runs/replace-file.js';
import { findOutput, runAt } from '../runs/find.js';
import { path, refuse } from '../values.js';

export interface Rendering {
  /** The file or folder that was written. Undefined for standard output. */
  path?: string;
  frames: number;
  width: number;
  height: number;
}

type RenderOptions = Pick<SolveOptions, 'threads' | 'ffmpeg' | 'signal' | 'onProgress' | 'onWarning'>;

/** As in a run folder, `name.png` stands for the folder `name` with a picture for each frame. */
function checkTarget(out: unknown): VideoTarget {
  const file = path('--out', out);
  if (file === '-') return 'stdout';
  const extension = extname(file).toLowerCase() as VideoExtension;
  if (!Object.hasOwn(VIDEO_FORMATS, extension)) {
    refuse('--out', `a name that ends with ${Object.keys(VIDEO_FORMATS).join(', ')}, or - for standard output`, out);
  }
  return { path: VIDEO_FORMATS[extension].folder ? file.slice(0, -extension.length) : file, extension };
}

function checkOnlyFrames(folder: string): void {
  const names = existsSync(folder) && statSync(folder).isDirectory() ? readdirSync(folder) : [];
  const other = names.find((name) => !/^\d+\.png$/.test(name));
  if (other) throw new McurError(`${join(folder, other)} is no rendered frame, and would be lost; use another --out`);
}

function modelAt(given: string): string {
  const run = runAt(given);
  const model = run ? findOutput(run, ['model']) : given;
  if (model) return model;
  throw new McurError(`${given} has no model.npz; separate again with model in --emit, and an mcur method`);
}

async function draw(
  model: ModelFile,
  target: VideoTarget,
  context: MediaContext,
  onProgress: RenderOptions['onProgress'],
): Promise<void> {
  const { format, fps, pixelAspect, frames } = model;
  const storesRgb = target !== 'stdout' && VIDEO_FORMATS[target.extension].rgb;
  const writer = await openVideoWriter(target, { format, fps, pixelAspect, kind: 'background' }, context);
  let framesDone = 0;
  try {
    for await (const { picture, stamp } of drawBackgrounds(model, context.workspace, storesRgb ? 'rgb' : 'source')) {
      await writer.write(picture, stamp);
      onProgress?.({ framesRead: ++framesDone, framesDone, expectedFrames: frames });
      await yieldToEvents();
      context.signal?.throwIfAborted();
    }
    await writer.finish();
  } catch (error) {
    await writer.abort();
    throw error;
  }
}

/** Writes the background video of a model, or of a run folder's model, without the input. */
export async function render(given: string, out: unknown, options: Unchecked<RenderOptions>): Promise<Rendering> {
  const target = checkTarget(out);
  const plan = await planSolve(options);
  return withModel(modelAt(path('the model', given)), plan.signal, (model) =>
    withMedia(plan, async (context) => {
      const drawTo = (where: VideoTarget): Promise<void> => draw(model, where, context, plan.onProgress);
      const size = { frames: model.frames, width: model.format.width, height: model.format.height };
      if (target === 'stdout') return drawTo(target).then(() => size);
      const { folder } = VIDEO_FORMATS[target.extension];
      if (folder) checkOnlyFrames(target.path);
      await replaceFile(target.path, (partial) => drawTo({ ...target, path: partial }), folder ? 'folder' : 'file');
      return { path: target.path, ...size };
    }),
  );
}
