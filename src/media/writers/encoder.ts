import { McurError } from '../../errors.js';
import { arenaOf } from '../blocks.js';
import type { MediaContext } from '../context.js';
import { lackOfSpace, onFile } from '../faults.js';
import { FfmpegProcess, type LogLine, send } from '../ffmpeg/process.js';
import { nutFrameHeader, nutHeader } from '../formats/nut-writer.js';
import { type Ratio, toRatio } from '../ratio.js';
import { creationTime } from '../recorded.js';
import type { Codec } from './codecs.js';
import { endAfterLastFrame } from './last-frame.js';
import { createPacker, type Packing } from './packing.js';
import type { VideoSpec, VideoWriter } from './video-writer.js';

const TAGS = { gray: 'Y800', yuv420: 'I420', yuv444: '444P', rgb: 'RGB\x18' };
const MIN_TICKS_PER_SECOND = 10_000;
/** A time this near to a whole number of frames was rounded by the input's container. */
const ROUNDING_SECONDS = 0.001_01;
const MAX_THREADS = 4;

function tagOf({ layout, alpha, bits }: Packing): string {
  if (bits) return 'B0W1';
  if (!alpha) return TAGS[layout];
  return layout === 'rgb' ? 'RGBA' : 'Y4\x0b\x08';
}

/** Turns times into rising ticks from 0, of which a frame at the nominal rate lasts a whole number. */
class Clock {
  readonly ticksPerSecond: number;
  private readonly ticksPerFrame: number;
  private start?: number;
  private last = -1;

  constructor([frames, seconds]: Ratio) {
    const factor = Math.ceil(MIN_TICKS_PER_SECOND / frames);
    this.ticksPerSecond = frames * factor;
    this.ticksPerFrame = seconds * factor;
  }

  /** The time of the last tick given. */
  get seconds(): number {
    return this.last / this.ticksPerSecond;
  }

  tick(time: number): number {
    const exact = (time - (this.start ??= time)) * this.ticksPerSecond;
    const steady = Math.round(exact / this.ticksPerFrame) * this.ticksPerFrame;
    const tick = Math.abs(steady - exact) <= ROUNDING_SECONDS * this.ticksPerSecond ? steady : Math.round(exact);
    return (this.last = Math.max(tick, this.last + 1));
  }
}

/** The encoders of a run work side by side, so each takes a share of the threads. */
export function encoderThreads(threads: number): number {
  return Math.min(Math.ceil(threads / 2), MAX_THREADS);
}

/** Writes a video through ffmpeg, which starts with the first frame. */
export function openEncoder(path: string, codec: Codec, spec: VideoSpec, context: MediaContext): VideoWriter {
  const program = context.ffmpeg();
  const arena = arenaOf(context);
  const packer = createPacker(spec.format, codec.packing, context.workspace.heap, arena);
  const { width, height } = packer.format;
  if (width !== spec.format.width || height !== spec.format.height) {
    const sizes = `${spec.format.width}x${spec.format.height} to ${width}x${height}`;
    context.warn(
      `${spec.kind}.${codec.container} is padded from ${sizes}, since H.264 needs an even size; .mkv keeps any size`,
    );
  }
  const isMovie = codec.container === 'mp4' || codec.container === 'mov';
  const rate = toRatio(spec.fps);
  const clock = new Clock(rate);
  let ffmpeg: FfmpegProcess | undefined;
  let sending = Promise.resolve(true);
  let complaint: string | undefined;
  let spaceFault: string | undefined;
  let aborted = false;

  function listen({ isError, text }: LogLine): void {
    if (!isError) return;
    spaceFault ??= lackOfSpace(text);
    complaint ??= `ffmpeg failed (${text.trim()}); check the folder, or choose another format or ffmpeg`;
  }

  async function start(): Promise<FfmpegProcess> {
    const timeBase: Ratio = [1, clock.ticksPerSecond];
    const passthrough = await program.passthroughOption();
    const args = [
      ['-y', '-filter_threads', '1', '-f', 'nut', '-probesize', '32', '-fpsprobesize', '0', '-i', 'pipe:0'],
      [passthrough, 'passthrough', '-enc_time_base', timeBase.join(':')],
      ['-threads', `${encoderThreads(context.threads)}`, ...codec.options.split(' ')],
      // An edit list or a checksum would stand in the way of `endAfterLastFrame`.
      isMovie ? ['-use_editlist', '0', '-movflags', '+faststart'] : ['-write_crc32', '0'],
      creationTime(spec.date?.recorded, spec.date?.seconds ?? 0),
      ['-f', codec.container, `file:${path}`],
    ];
    if (aborted) throw new McurError(`${path} was abandoned`);
    const started = new FfmpegProcess(args.flat(), ['pipe', 'ignore'], context, listen);
    const pixelAspect = toRatio(spec.pixelAspect ?? 1);
    started.child.stdin?.write(nutHeader({ tag: tagOf(codec.packing), width, height, timeBase, rate, pixelAspect }));
    return started;
  }

  /** ffmpeg can exit with 0 after a failed write, so its log counts as well. */
  async function checkOutcome(running: FfmpegProcess, allSent: boolean): Promise<void> {
    const { failed, killed, description } = await running.outcome();
    if (allSent && !failed && !complaint) return;
    const stopped = `ffmpeg ${description} while encoding it; check the limits on memory and file size, and run again`;
    // From version 7 the exit status is the system's error number, and that of a full quota looks like a signal's.
    throw new McurError(`cannot write ${path}: ${spaceFault ?? (killed ? stopped : (complaint ?? stopped))}`);
  }

  return {
    async write(picture, { time }, alpha) {
      ffmpeg ??= await start();
      const { stdin } = ffmpeg.child;
      if (!(await sending) || !stdin || complaint) {
        stdin?.end();
        return checkOutcome(ffmpeg, false);
      }
      // The frame leaves from the packer's buffer while the caller makes the next one.
      const frame = packer.pack(picture, alpha);
      sending = send(stdin, nutFrameHeader(clock.tick(time), frame.length), frame).then(
        () => true,
        () => false,
      );
    },
    async finish() {
      if (!ffmpeg) throw new McurError(`cannot write ${path}: there are no frames`);
      const allSent = await sending;
      arena.release();
      ffmpeg.child.stdin?.end();
      await checkOutcome(ffmpeg, allSent);
      await onFile('write', path, () => endAfterLastFrame(path, isMovie, clock.seconds, 1 / spec.fps));
    },
    async abort() {
      aborted = true;
      await ffmpeg?.kill();
      arena.release();
    },
  };
}
