import type { Writable } from 'node:stream';
import { rawBytes, type RawFormat, videoWhite } from '../../frames/raw.js';
import type { MediaContext } from '../context.js';
import { checkSize, FormatError, MAX_SIDE, UndecodableError } from '../faults.js';
import { FfmpegProcess } from './process.js';
import { type NutFrame, NutReader } from '../formats/nut-reader.js';
import type { NutStream } from '../formats/nut-writer.js';
import { PIPE_READER_BYTES, PipeReader } from '../pipe-reader.js';
import { DecoderLog, type StreamFacts } from './decoder-log.js';
import { frameData } from '../sources/frame-data.js';
import type { RawFrame, RawSource } from '../sources/raw-source.js';

/** The pixel formats that pass through the pipe as they are, by their NUT tags. ffmpeg brings others to the nearest. */
const PIXEL_FORMATS: Record<string, [names: string, layout: RawFormat['layout'], bits: number]> = {
  Y800: ['gray', 'gray', 8],
  I420: ['yuv420p|yuvj420p', 'yuv420', 8],
  Y42B: ['yuv422p|yuvj422p', 'yuv422', 8],
  '444P': ['yuv444p|yuvj444p', 'yuv444', 8],
  'RGB\x18': ['rgb24', 'rgb', 8],
  'Y1\0\x0a': ['gray10le', 'gray', 10],
  'Y1\0\x0c': ['gray12le', 'gray', 12],
  'Y1\0\x10': ['gray16le', 'gray', 16],
  'Y3\x0b\x0a': ['yuv420p10le', 'yuv420', 10],
  'Y3\x0a\x0a': ['yuv422p10le', 'yuv422', 10],
  'Y3\0\x0a': ['yuv444p10le', 'yuv444', 10],
  'Y3\x0b\x0c': ['yuv420p12le', 'yuv420', 12],
  'Y3\0\x0c': ['yuv444p12le', 'yuv444', 12],
  'Y3\0\x10': ['yuv444p16le', 'yuv444', 16],
  RGB0: ['rgb48le', 'rgb', 16],
};
const FORMAT_NAMES = Object.values(PIXEL_FORMATS).map(([names]) => names);
/**
 * Equal ranges keep ffmpeg from touching the levels: its versions differ in when they would. The matrix is applied
 * here, and from version 7 ffmpeg's scaler refuses one that it lacks.
 */
const FILTERS = [
  'setparams=colorspace=unknown',
  'scale=in_range=tv:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_int',
  `format=${FORMAT_NAMES.join('|')}`,
];
/** Decoders pad a frame before they compare it with their limit. */
const MAX_PIXELS = (MAX_SIDE + 64) ** 2;
const MAX_THREADS = 4;
const OUTPUT = ['-f', 'nut', '-write_index', '0', '-flush_packets', '1', 'pipe:1'];

export interface DecoderInput {
  /** Options that end with `-i` and its value. */
  args: string[];
  /** A file that ffmpeg gets as its standard input, or a function that writes to that. */
  stdin?: number | ((stdin: Writable) => Promise<void>);
  /** The input has times of our own making, which need no care. */
  timesAreSound?: boolean;
  /** Give the times that the file states, and do not count from its start. */
  keepsTimes?: boolean;
  /** Jump to the stated time `keyFrame`, and give frames from the time `from` on. So many are `skipped` by that. */
  seek?: { keyFrame: number; from: number; skipped: number };
  /** The index of the stream, if it is not the first video. */
  stream?: string;
  /** Hold no frame back for the sake of speed. */
  live?: boolean;
  frameLimit?: number;
  /** Give only frames that are this many seconds apart or more, and decode none that no other depends on. */
  spacing?: number;
  /** Looks for damage that ffmpeg does not report. Called once the whole input has been decoded. */
  unreportedDamage?: (container: string) => string | undefined;
}

export interface Decoder extends RawSource {
  log: DecoderLog;
  stream: NutStream;
}

/** One of them always waits for the frame that is being passed on. */
function decoderThreads(threads: number): number {
  return threads > 1 ? Math.min(threads + 1, MAX_THREADS) : 1;
}

/** About the most that a decoder of H.264 or HEVC holds, with its reference frames. */
export function decoderMemory({ width, height }: { width: number; height: number }, threads: number): number {
  return 60 * 2 ** 20 + PIPE_READER_BYTES + width * height * (24 + 4 * decoderThreads(threads));
}

/** All but the output's format and name. */
export function decoderArguments(input: DecoderInput, passthrough: string, threads: number): string[] {
  const { spacing, seek, live } = input;
  const filters = [
    seek ? [`select='gte(t,${seek.from})+not(isnan(prev_selected_t))'`] : [],
    spacing ? [`select='isnan(prev_selected_t)+gte(abs(t-prev_selected_t),${spacing})'`] : [],
    FILTERS,
  ];
  return [
    spacing ? ['-skip_frame', 'noref'] : [],
    seek ? ['-noaccurate_seek', '-seek_timestamp', '1', '-ss', seek.keyFrame.toFixed(6)] : [],
    live ? ['-fpsprobesize', '0', '-analyzeduration', '1'] : [],
    ['-max_error_rate', '1', '-filter_threads', '1', '-protocol_whitelist', 'file,pipe'],
    ['-threads', `${live ? 1 : decoderThreads(threads)}`, '-max_pixels', `${MAX_PIXELS}`, ...input.args],
    // A capital V leaves out cover art.
    ['-map', `0:${input.stream ?? 'V:0'}`, '-map_metadata', '-1', '-map_chapters', '-1', '-vf', filters.flat().join()],
    input.timesAreSound ? [] : [passthrough, 'passthrough'],
    input.timesAreSound || input.keepsTimes || seek ? ['-copyts'] : [],
    input.frameLimit ? ['-frames:v', `${input.frameLimit}`] : [],
    ['-c:v', 'rawvideo', '-threads', '1', '-enc_time_base', '1:1000000'],
  ].flat();
}

/** The exact rate that ffmpeg guessed, unless the mean rate shows that it is only the finest spacing of the frames. */
export function nominalRate({ stream, log }: Pick<Decoder, 'stream' | 'log'>): number | undefined {
  const [exact, mean] = [stream.rate[0] / stream.rate[1], log.stream?.fps];
  // No mean lies far above the finest spacing. For raw DV, ffmpeg states the rate of its clock there.
  if (!mean || (exact > 0 && mean > 4 * exact)) return exact || undefined;
  return Math.abs(exact - mean) <= 0.0051 ? exact : mean;
}

/** About how many frames the whole video has, if it states its length. */
export function statedFrames(decoder: Pick<Decoder, 'stream' | 'log'>): number | undefined {
  const { seconds } = decoder.log;
  return seconds ? Math.max(1, Math.round(seconds * (nominalRate(decoder) ?? 0))) : undefined;
}

/** The warning for samples that do not come through as they are coded. */
export function codingNotice({ log }: Decoder): string | undefined {
  const pixelFormat = log.stream?.pixelFormat;
  if (!pixelFormat) return 'does not say at its start how its colours are coded, so they may be a little off';
  return /f(16|32)/.test(pixelFormat)
    ? 'has floats, which ffmpeg clips to 0..1; save others as TIFF or .npy'
    : undefined;
}

export function stoppedEarly(description: string): FormatError {
  return new FormatError(`ffmpeg ${description} while decoding it; check the memory limit, and run again`);
}

export function rawFormat({ tag, width, height }: NutStream, facts: StreamFacts): RawFormat {
  checkSize({ width, height });
  if (!PIXEL_FORMATS[tag]) throw new FormatError(`ffmpeg gave the unknown pixel format ${JSON.stringify(tag)}`);
  const [, layout, bits] = PIXEL_FORMATS[tag];
  const full = facts.range === 'pc' || facts.pixelFormat.startsWith('yuvj');
  const limited = layout === 'gray' ? facts.range === 'tv' : layout !== 'rgb' && !full;
  const mayHoldFewerBits = bits === 16 && layout !== 'yuv444' && /16|48|64/.test(facts.pixelFormat);
  const white = mayHoldFewerBits ? undefined : videoWhite(bits, limited);
  return { width, height, layout, sample: bits > 8 ? 'u16' : 'u8', white, limited, matrix: facts.matrix };
}

/** Starts ffmpeg with this name for its option that passes every frame through, and waits for the first. */
export async function startDecoder(input: DecoderInput, passthrough: string, context: MediaContext): Promise<Decoder> {
  const { stdin = 'ignore' } = input;
  const log = new DecoderLog(!!input.seek);
  const args = [...decoderArguments(input, passthrough, context.threads), ...OUTPUT];
  const ffmpeg = new FfmpegProcess(args, [typeof stdin === 'function' ? 'pipe' : stdin, 'pipe'], context, log.take);
  const { child } = ffmpeg;
  if (!child.stdout || child.pid === undefined) throw await ffmpeg.outcome();
  const reader = new PipeReader(child.stdout, context);
  const nut = new NutReader(reader);
  let feedFailure: unknown;
  let atEnd = false;
  let unreported: string | undefined;

  if (typeof stdin === 'function' && child.stdin) {
    // ffmpeg may stop reading for reasons of its own, which its exit tells better than the failed write does.
    void stdin(child.stdin)
      .catch((error: NodeJS.ErrnoException) => (feedFailure = error.syscall === 'read' ? error : undefined))
      .finally(() => child.stdin?.end());
  }
  const close = async (): Promise<void> => {
    reader.close();
    await ffmpeg.kill();
  };
  /** The output has ended: before the first frame, within a frame or after one. */
  const finish = async (place: 'before' | 'within' | 'after'): Promise<void> => {
    const { failed, killed, description } = await ffmpeg.outcome();
    atEnd = true;
    if (place === 'after') unreported = input.unreportedDamage?.(log.container);
    if (feedFailure) throw feedFailure;
    if (killed || place === 'within' || (place === 'after' && failed && !log.damage(true))) {
      throw stoppedEarly(description);
    }
  };

  async function* frames(first: NutFrame, format: RawFormat): AsyncGenerator<RawFrame> {
    const data = frameData(reader, first.size, context);
    let frame: NutFrame | undefined = first;
    for (let index = 0; frame; index++) {
      if (frame.size !== rawBytes(format)) throw new FormatError(`ffmpeg gave frame ${index} in another size`);
      yield { index, time: frame.seconds, format, isDecoded: true, load: data.load };
      frame = (await data.pass()) ? await nut.nextFrame() : undefined;
    }
    await finish(data.damage() ? 'within' : 'after');
  }

  try {
    const first = await nut.nextFrame();
    if (!first) await finish('before');
    await Promise.race([log.chosen, ffmpeg.ended]);
    if (!first || !log.stream) throw new UndecodableError(log.failure());
    const format = rawFormat(nut.stream, log.stream);
    const damage = (): string | undefined => unreported ?? log.damage(atEnd);
    return { format, isHdr: log.stream.isHdr, log, stream: nut.stream, frames: frames(first, format), damage, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Starts ffmpeg, and waits for its first frame. */
export async function openDecoder(input: DecoderInput, context: MediaContext): Promise<Decoder> {
  const start = (passthrough: string): Promise<Decoder> => startDecoder(input, passthrough, context);
  const ffmpeg = context.ffmpeg();
  // What a pipe has sent cannot be sent again, so there is no second try.
  const oneTry = typeof input.stdin === 'function' && !input.timesAreSound;
  return oneTry ? start(await ffmpeg.passthroughOption()) : ffmpeg.withPassthrough(start);
}
