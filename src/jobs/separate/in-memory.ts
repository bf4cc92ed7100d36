import { UsageError } from '../../errors.js';
import { convertPicture } from '../../frames/convert.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import type { OutputName } from '../../outputs/catalogue.js';
import { cutOut } from '../../outputs/foreground.js';
import type { Summary } from '../../solver/method.js';
import type { Scores } from '../runs/record.js';
import type { Session, SolveRequest } from '../session.js';
import { neededBy } from './outputs.js';
import type { FloatPicture, SeparatedFrame } from './results.js';
import { openScorer } from './separate.js';

export const USUAL_OUTPUTS = ['background', 'foreground', 'mask', 'objects', 'events'] as const;
export const FRAME_OUTPUTS = [...USUAL_OUTPUTS, 'low-rank', 'sparse'] as const;

export function checkFrames(caller: string, frames: unknown): void {
  const candidate = Object(frames) as object;
  if (Symbol.iterator in candidate || Symbol.asyncIterator in candidate) return;
  throw new UsageError(
    `${caller}: expected a path, or frames such as [{ width, height, layout, data }], got ${frames}`,
  );
}

/** Hands `take` a copy of each frame's results. Gives the summary, and the mean scores. */
export async function solveInMemory(
  session: Session,
  kept: OutputName[],
  take: (frame: SeparatedFrame) => Promise<void> | void,
  hooks: Pick<SolveRequest, 'onEvent' | 'savePlate'> = {},
): Promise<Summary & { scores?: Scores }> {
  const { format } = session.source;
  const { heap } = session.context.workspace;
  const buffer = heap.allocateBytes(frameBytes(format));
  const copy = (name: OutputName, draw: () => Picture): Picture | undefined => {
    const picture = kept.includes(name) ? draw() : undefined;
    return picture && convertPicture(picture, picture.layout, heap);
  };
  const floats = (data: Float32Array): FloatPicture => ({
    ...format,
    layout: format.layout === 'gray' ? 'gray' : 'rgb',
    data: data.slice(),
  });
  const outputs = kept.map((name) => ({ name, extension: '' }));
  const scorer = await openScorer(session);
  try {
    const summary = await session.solve({
      ...neededBy(outputs, undefined, session.plan.settings),
      ...hooks,
      async onFrame({
        stamp,
        shot,
        unreliable = false,
        input,
        background,
        mask,
        foreground,
        objects,
        events,
        ongoing,
        split,
      }) {
        await take({
          frame: stamp.number,
          time: stamp.time,
          shot: { ...shot },
          unreliable,
          share: foreground,
          background: copy('background', () => background!),
          foreground: copy('foreground', () => cutOut(input, mask!, buffer, heap)),
          mask: copy('mask', () => ({ ...format, layout: 'gray', data: mask! })),
          ...(kept.includes('low-rank') && { lowRank: floats(split!.lowRank) }),
          ...(kept.includes('sparse') && { sparse: floats(split!.sparse) }),
          ...(kept.includes('objects') && { objects }),
          ...(kept.includes('events') && structuredClone({ events, ongoing })),
          scores: await scorer?.score(background!, stamp.number),
        });
      },
    });
    return { ...summary, scores: scorer?.means() };
  } finally {
    await scorer?.close();
  }
}
