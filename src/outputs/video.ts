import type { Picture } from '../frames/picture.js';
import { openVideoWriter, type VideoExtension, type VideoSpec } from '../media/output.js';
import type { FrameResult, OutputRun, Sink, Target } from './sink.js';

/** A video with one picture for each frame of the input. */
export async function openVideo(
  target: Target,
  { source, context }: OutputRun,
  spec: Pick<VideoSpec, 'kind'> & Partial<VideoSpec>,
  draw: (frame: FrameResult) => Picture,
): Promise<Sink> {
  const { format, fps, pixelAspect, expectedFrames } = source;
  const writer = await openVideoWriter(
    target === 'stdout' ? target : { path: target.path, extension: `.${target.extension}` as VideoExtension },
    { format, fps, pixelAspect, expectedFrames, ...spec },
    context,
  );
  return {
    write: (frame) => writer.write(draw(frame), frame.stamp, frame.mask),
    finish: () => writer.finish(),
    abort: () => writer.abort(),
  };
}
