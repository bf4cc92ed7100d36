// Writes the events of a run as one video, from its tracks and a second reading of its input.
import type { MotionEvent, TrackedFrame } from '../../analysis/results.js';
import type { Picture } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';
import type { MediaContext } from '../../media/input.js';
import { openVideoWriter, type VideoTarget, type VideoWriter } from '../../media/output.js';
import { timecode } from '../figures/timecode.js';
import { Annotator } from './annotator.js';
import type { ReelPlan } from './reel-plan.js';
import { type Reopen, Replay } from './replay.js';

/** Hands every frame of a run to `take`, in order. */
export type ReadTracks = (
  take: (frame: Pick<TrackedFrame, 'stamp' | 'objects'>) => Promise<void> | void,
) => Promise<unknown>;

interface Reel {
  plan: ReelPlan;
  target: VideoTarget;
  reopen: Reopen;
  readTracks: ReadTracks;
  /** The size of the frames in which the objects were found. */
  tracked: Size;
  pixelAspect?: number;
  /** Sees each event's best frame, with its boxes. */
  onPeak?(event: MotionEvent, picture: Picture): Promise<void>;
}

function captionOf({ event, start, clock }: MotionEvent, time: number): string {
  const now = clock && new Date(Date.parse(`${clock.replace(/Z$|[+-]\d\d:\d\d$/, '')}Z`) + 1000 * (time - start));
  const date = now ? `   ${now.toISOString().slice(0, 19).replace('T', ' ')}` : '';
  return `Event ${event}   ${timecode(Math.floor(time), 0)}${date}`;
}

/** The plan must have a cut. */
export async function writeReel(reel: Reel, context: MediaContext): Promise<void> {
  const { plan, target, tracked, pixelAspect, onPeak } = reel;
  const replay = new Replay(reel.reopen, plan.cuts.at(-1)!.to, context);
  let output: { annotator: Annotator; writer: VideoWriter } | undefined;
  let lastPictured = 0;
  try {
    await reel.readTracks(async ({ stamp, objects }) => {
      const place = plan.place(stamp.time);
      const picture = place && (await replay.frameAt(stamp.time));
      if (!picture) return;
      const { annotator, writer } = (output ??= {
        annotator: new Annotator(picture, tracked, context.workspace.heap),
        writer: await openVideoWriter(
          target,
          { format: { ...picture, layout: 'yuv420' }, fps: plan.fps, pixelAspect, kind: 'reel' },
          context,
        ),
      });
      const { event } = place.cut;
      const drawn = annotator.draw(picture, objects);
      if (event.event > lastPictured && stamp.number >= event.peak) {
        lastPictured = event.event;
        await onPeak?.(event, drawn);
      }
      await annotator.label(captionOf(event, stamp.time));
      await writer.write(drawn, { ...stamp, time: place.time });
    });
    await output?.writer.finish();
  } catch (error) {
    await output?.writer.abort();
    throw error;
  } finally {
    await replay.close();
  }
}
