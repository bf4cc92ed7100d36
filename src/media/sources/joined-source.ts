// Chunks of one recording, read one after the other.
import { basename } from 'node:path';
import { rawBytes } from '../../frames/raw.js';
import { McurError } from '../../errors.js';
import { remembered, type MediaContext } from '../context.js';
import { fileError, FormatError } from '../faults.js';
import { isShortVideo } from '../ffmpeg/decoded-copy.js';
import { contentOf, DEFAULT_FPS, type Position, type Selection, usableSpacing } from '../selection.js';
import type { Part, RawFrame, RawSource } from './raw-source.js';

type OpenPart = (path: string, selection: Selection) => Promise<RawSource>;
type PartFacts = Omit<RawSource, 'frames' | 'damage' | 'close'> & { path: string };

const sizeOf = ({ format }: PartFacts): string => `${format.width}x${format.height}`;

/** Opens each part once, so that a wrong one is refused before any work. One with no readable frame is damage. */
async function inspectParts(
  paths: string[],
  open: (path: string) => Promise<RawSource>,
): Promise<{ parts: PartFacts[]; damage?: string }> {
  const parts: PartFacts[] = [];
  let damage: string | undefined;
  for (const path of paths) {
    try {
      const source = await open(path);
      await source.close();
      parts.push({ ...source, path });
    } catch (error) {
      if (!(error instanceof FormatError) || path === paths[0]) throw fileError('read', path, error);
      damage ??= `${basename(path)} could not be read: ${error.message.split(';')[0]}`;
    }
  }
  const other = parts.find((part) => sizeOf(part) !== sizeOf(parts[0]));
  if (!other) return { parts, damage };
  throw new McurError(
    `--join: ${other.path} is ${sizeOf(other)}, and ${paths[0]} is ${sizeOf(parts[0])}; run them apart`,
  );
}

function within(position: Position | undefined, { firstFrame, startTime }: Part): Position | undefined {
  if (!position) return undefined;
  return 'frame' in position
    ? { frame: Math.max(0, position.frame - firstFrame) }
    : { seconds: Math.max(0, position.seconds - startTime) };
}

/** Frames are numbered through all parts, and each part starts one frame's time after the last has ended. */
export async function openJoined(
  paths: string[],
  open: OpenPart,
  selection: Selection,
  context: MediaContext,
): Promise<RawSource> {
  const inspected = await remembered(context, ['parts', paths, contentOf(selection)], () =>
    inspectParts(paths, (path) => open(path, contentOf(selection))),
  );
  const facts = inspected.parts;
  const isCoded = facts.every(({ isLong }) => isLong !== undefined);
  const spacing = isCoded ? usableSpacing(selection) : undefined;
  const stride = spacing ? (selection.step ?? 1) : 1;
  const parts: Part[] = [];
  let { damage } = inspected;
  let current: RawSource | undefined;
  let isClosed = false;
  const damageOfCurrent = (): string | undefined => {
    const cause = current?.damage();
    return cause && `${basename(parts.at(-1)!.path)}: ${cause}`;
  };

  async function* frames(): AsyncGenerator<RawFrame> {
    let next = { firstFrame: 0, startTime: 0 };
    for (const { path, isLong, recorded } of facts) {
      const part = { path, ...next, recorded };
      // Only a coded video gains by being told the start, and it still gives its last frame if that lies beyond.
      const start = isLong === undefined ? undefined : within(selection.start, part);
      try {
        current = await open(path, { ...contentOf(selection), fps: selection.fps, step: stride, spacing, start });
        if (isClosed) return await current.close();
        parts.push(part);
        const fps = current.fps ?? selection.fps ?? DEFAULT_FPS;
        for (let step; !(step = await current.frames.next()).done;) {
          const { index, time = index / fps } = step.value;
          const frame = {
            ...step.value,
            index: part.firstFrame + index,
            number: undefined,
            time: Math.round((part.startTime + time) * 1e6) / 1e6,
          };
          next = { firstFrame: frame.index + stride, startTime: Math.round((frame.time + 1 / fps) * 1e6) / 1e6 };
          yield frame;
        }
      } catch (error) {
        throw fileError('read', path, error);
      }
      damage ??= damageOfCurrent();
      await current.close();
    }
  }

  const [{ format, fps, pixelAspect, channels, axes, variable, notice, recorded }] = facts;
  const count = facts.every((part) => part.count) ? facts.reduce((sum, part) => sum + part.count!, 0) : undefined;
  return {
    ...{ format, fps, pixelAspect, channels, axes, variable, notice, recorded, count, parts },
    isHdr: facts.some(({ isHdr }) => isHdr),
    isLong: isCoded ? !isShortVideo((count ?? 0) * rawBytes(format)) : undefined,
    frames: frames(),
    damage: () => damage ?? damageOfCurrent(),
    async close() {
      isClosed = true;
      await current?.close();
    },
  };
}
