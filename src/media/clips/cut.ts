// Cuts clips out of video files, with their sound.
import { rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { McurError } from '../../errors.js';
import type { MediaContext } from '../context.js';
import { lackOfSpace, onFile } from '../faults.js';
import { FfmpegProcess } from '../ffmpeg/process.js';
import { creationTime } from '../recorded.js';
import { readTimeline, type Timeline } from './timeline.js';

/** A stretch of a file, in its stated times. */
export interface Piece {
  timeline: Timeline;
  from: number;
  to: number;
}

/** What an MP4 holds and players open. */
const COPIED_CODECS = ['h264', 'hevc'];
/** Containers round their times, most often to a millisecond. */
const ROUNDING = 0.000_6;
/** Sound is stored up to this many seconds away from its picture. */
const INTERLEAVING = 1;
const AAC = ['-c:a', 'aac'];
const SAMPLE_RATE = 48_000;

const seconds = (time: number): string => time.toFixed(6);

/** The options for an MP4 that begins at the stated time `start` of a file. */
function movie({ recorded, origin }: Timeline, start: number): string[] {
  const date = creationTime(recorded, start - origin);
  return ['-map_metadata', '-1', '-map_chapters', '-1', ...date, '-movflags', '+faststart', '-f', 'mp4'];
}

async function runFfmpeg(args: string[][], path: string, context: MediaContext, cwd?: string): Promise<void> {
  let [complaint, spaceFault]: (string | undefined)[] = [];
  const all = ['-y', '-max_error_rate', '1', ...args.flat(), `file:${path}`];
  const ffmpeg = new FfmpegProcess(
    all,
    ['ignore', 'ignore'],
    context,
    ({ isError, text }) => {
      if (!isError) return;
      complaint = text.trim();
      spaceFault ??= lackOfSpace(text);
    },
    cwd,
  );
  const { failed, description } = await ffmpeg.outcome();
  const cause = spaceFault ?? (failed && `ffmpeg ${description}${complaint ? ` (${complaint})` : ''}`);
  if (cause) throw new McurError(`cannot write ${path}: ${cause}`);
}

/** Reads from well before `time`, since a demuxer may land after the place that it is asked for. */
function inputFrom({ path, packets }: Timeline, time: number, threads: number): string[] {
  const key = packets.filter(({ isKey, shown }) => isKey && shown <= time - INTERLEAVING).at(-2);
  const seek = key && key.shown > 0 ? ['-seek_timestamp', '1', '-noaccurate_seek', '-ss', seconds(key.shown)] : [];
  return ['-protocol_whitelist', 'file', '-threads', `${threads}`, '-copyts', ...seek, '-i', `file:${path}`];
}

/** The packets that hold a piece and need no others, unless they begin more than `slack` seconds too early. */
function packetsToCopy({ timeline, from, to }: Piece, slack: number): { first: number; end: number } | undefined {
  const { packets, origin, codec, isDamaged, lateness } = timeline;
  const first = packets.findLastIndex(({ isKey, shown }) => isKey && shown <= from + ROUNDING);
  if (first < 0 || isDamaged || lateness > 0 || !COPIED_CODECS.includes(codec)) return undefined;
  const start = packets[first].shown;
  if (start < Math.max(origin, from - slack) - ROUNDING) return undefined;
  // The clip may end only where no frame that is left out would be shown before one that is kept.
  let [end, latest] = [first + 1, start];
  for (; end < packets.length && (packets[end].decoded < to - ROUNDING || packets[end].shown < latest); end++) {
    if (packets[end].shown < start) return undefined;
    latest = Math.max(latest, packets[end].shown);
  }
  return { first, end };
}

/**
 * Writes a piece without encoding it, from up to `slack` seconds earlier, and gives the time at which it begins.
 * Undefined where a copy would not be right. A key frame is not always a whole picture, so the copy is looked at.
 */
export async function copyPiece(
  piece: Piece,
  slack: number,
  path: string,
  context: MediaContext,
): Promise<number | undefined> {
  const range = packetsToCopy(piece, slack);
  if (!range) return undefined;
  const { timeline } = piece;
  const { packets, codec, soundCodec } = timeline;
  const key = packets[range.first];
  const start = range.first > 0 ? Math.max(0, key.decoded - ROUNDING) : 0;
  const next = packets.at(range.end);
  const args = [
    inputFrom(timeline, key.shown, 1),
    ['-map', '0:V:0', '-c:v', 'copy', ...(codec === 'hevc' ? ['-tag:v', 'hvc1'] : [])],
    soundCodec ? ['-map', '0:a:0', ...(soundCodec === 'aac' ? ['-c:a', 'copy'] : AAC)] : [],
    start > 0 ? ['-ss', seconds(start)] : [],
    next ? ['-t', seconds(next.decoded - ROUNDING - start)] : [],
    ['-output_ts_offset', seconds(start - key.shown), ...movie(timeline, key.shown)],
  ];
  const copy = await runFfmpeg(args, path, context)
    .then(() => readTimeline(path, context))
    .catch(() => context.signal?.throwIfAborted());
  const isWhole =
    copy?.packets.length === range.end - range.first && Math.abs(copy.origin - copy.packets[0].shown) < ROUNDING;
  return isWhole ? key.shown : undefined;
}

/** When the frame that is on show at the piece's start began, which may be long before. */
function startOf({ timeline: { packets, origin, lateness }, from }: Piece): number {
  const times = packets.map(({ shown }) => shown + lateness);
  return times.reduce((last, time) => (time <= from + ROUNDING ? Math.max(last, time) : last), origin);
}

/**
 * The input and the filters that give a piece's pictures and sound from time 0. ffmpeg builds the pictures' filters
 * anew when their size changes, so those keep no state, and the sound has filters of its own.
 */
async function encoding(piece: Piece, sound: string | undefined, context: MediaContext): Promise<string[][]> {
  const { timeline, to } = piece;
  const { soundCodec, lateness } = timeline;
  const from = startOf(piece);
  const even = 'pad=ceil(iw/2)*2:ceil(ih/2)*2,format=yuv420p';
  const pictures = `trim=${seconds(from - ROUNDING)}:${seconds(to - ROUNDING)},setpts=round(PTS-(${seconds(from)})/TB),${even}`;
  const heard = `asetpts=PTS-(${seconds(from - lateness)})/TB,aresample=async=1:min_hard_comp=0.02:first_pts=0,apad,`;
  const samples = `${soundCodec ? heard : ''}atrim=end=${seconds(to - from)},${sound}`;
  const ffmpeg = context.ffmpeg();
  const codec = (await ffmpeg.hasLibrary('libx264')) ? 'libx264 -preset veryfast -crf 20' : 'mpeg4 -q:v 2';
  return [
    inputFrom(timeline, from, context.threads),
    sound && !soundCodec ? ['-f', 'lavfi', '-i', 'anullsrc'] : [],
    ['-map', '0:V:0', '-vf', pictures, ...(sound ? ['-map', soundCodec ? '0:a:0' : '1:a', '-af', samples] : [])],
    [await ffmpeg.passthroughOption(), 'passthrough', '-enc_time_base:v', '1:60000', '-max_muxing_queue_size', '9999'],
    ['-threads', `${context.threads}`, '-bf', '0', '-c:v', ...codec.split(' ')],
  ];
}

/** Encodes one piece at a time, so that memory does not grow with their number, and then joins them. */
async function joinPieces(pieces: Piece[], output: string[], path: string, context: MediaContext): Promise<void> {
  const hasSound = pieces.some(({ timeline }) => timeline.soundCodec);
  const sound = hasSound ? `aformat=sample_rates=${SAMPLE_RATE}:channel_layouts=stereo` : undefined;
  // ffmpeg reads a list's names as addresses, where # and ? mean something. So it works in the folder, with our names.
  const [folder, list] = [dirname(path), 'pieces.txt'];
  const names = pieces.map((_, index) => `piece-${index}.nut`);
  try {
    for (const [index, piece] of pieces.entries()) {
      const args = [...(await encoding(piece, sound, context)), ['-c:a', 'pcm_s16le', '-f', 'nut']];
      await runFfmpeg(args, join(folder, names[index]), context);
    }
    await onFile('write', path, () => writeFile(join(folder, list), names.map((name) => `file ${name}\n`).join('')));
    const input = ['-protocol_whitelist', 'file', '-f', 'concat', '-i', list];
    const streams = ['-c:v', 'copy', '-af', 'aresample=async=1:min_hard_comp=0.005', ...AAC];
    await runFfmpeg([input, streams, output], resolve(path), context, folder);
  } finally {
    await Promise.all([list, ...names].map((name) => rm(join(folder, name), { force: true })));
  }
}

/** Encodes the pieces as one MP4, and gives the time in the first at which it begins. */
export async function encodePieces(pieces: Piece[], path: string, context: MediaContext): Promise<number> {
  const [first] = pieces;
  const start = startOf(first);
  const output = movie(first.timeline, start);
  if (pieces.length > 1) await joinPieces(pieces, output, path, context);
  else
    await runFfmpeg(
      [...(await encoding(first, first.timeline.soundCodec && 'anull', context)), AAC, output],
      path,
      context,
    );
  return start;
}

/** Copies a file's packets with the times that decoding gives them, in which gaps, wraps and jumps are closed. */
export function rewrap({ path: source, soundCodec }: Timeline, path: string, context: MediaContext): Promise<void> {
  const input = ['-protocol_whitelist', 'file', '-fflags', '+genpts', '-i', `file:${source}`];
  return runFfmpeg(
    [input, ['-map', '0:V:0'], soundCodec ? ['-map', '0:a:0'] : [], ['-c', 'copy', '-f', 'nut']],
    path,
    context,
  );
}
