// Cuts clips out of video files, with their sound.
import { rm, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { McurError } from '../../errors.js';
import type { MediaContext } from '../context.js';
import { lackOfSpace } from '../faults.js';
import { FfmpegProcess } from '../ffmpeg/process.js';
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
const MOVIE = ['-map_metadata', '-1', '-map_chapters', '-1', '-movflags', '+faststart', '-f', 'mp4'];
const AAC = ['-c:a', 'aac'];
const SAMPLE_RATE = 48_000;

const seconds = (time: number): string => time.toFixed(6);

/** Gives ffmpeg's complaint if it failed. */
async function tryFfmpeg(args: string[][], path: string, context: MediaContext): Promise<string | undefined> {
  let [complaint, spaceFault]: (string | undefined)[] = [];
  const all = ['-y', '-max_error_rate', '1', ...args.flat(), `file:${path}`];
  const ffmpeg = new FfmpegProcess(all, ['ignore', 'ignore'], context, ({ isError, text }) => {
    if (!isError) return;
    complaint = text.trim();
    spaceFault ??= lackOfSpace(text);
  });
  const { failed, description } = await ffmpeg.outcome();
  return spaceFault ?? (failed ? `ffmpeg ${description}${complaint ? ` (${complaint})` : ''}` : undefined);
}

async function runFfmpeg(args: string[][], path: string, context: MediaContext): Promise<void> {
  const complaint = await tryFfmpeg(args, path, context);
  if (complaint) throw new McurError(`cannot write ${path}: ${complaint}`);
}

/** Reads from well before `time`, since a demuxer may land after the place that it is asked for. */
function inputFrom({ path, packets }: Timeline, time: number, threads: number): string[] {
  const key = packets.filter(({ isKey, shown }) => isKey && shown <= time - INTERLEAVING).at(-2);
  const seek = key && key.shown > 0 ? ['-seek_timestamp', '1', '-noaccurate_seek', '-ss', seconds(key.shown)] : [];
  return ['-protocol_whitelist', 'file', '-threads', `${threads}`, '-copyts', ...seek, '-i', `file:${path}`];
}

/** The packets that hold a piece and need no others, unless they begin more than `slack` seconds too early. */
function packetsToCopy({ timeline, from, to }: Piece, slack: number): { first: number; end: number } | undefined {
  const { packets, origin, codec, isDamaged } = timeline;
  const first = packets.findLastIndex(({ isKey, shown }) => isKey && shown <= from + ROUNDING);
  if (first < 0 || isDamaged || !COPIED_CODECS.includes(codec)) return undefined;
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

/** Gives false where a copy would not be right. A key frame is not always a whole picture, so the copy is checked. */
async function copyPiece(piece: Piece, slack: number, path: string, context: MediaContext): Promise<boolean> {
  const range = packetsToCopy(piece, slack);
  if (!range) return false;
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
    ['-output_ts_offset', seconds(start - key.shown), ...MOVIE],
  ];
  if (await tryFfmpeg(args, path, context)) return false;
  const copy = await readTimeline(path, context).catch(() => undefined);
  return copy?.packets.length === range.end - range.first && Math.abs(copy.origin - copy.packets[0].shown) < ROUNDING;
}

/** The input and the filters that give a piece's pictures and sound from time 0. */
async function encoding(piece: Piece, sound: string | undefined, context: MediaContext): Promise<string[][]> {
  const { timeline, to } = piece;
  const { packets, origin, soundCodec } = timeline;
  // The frame that is on show at the start may have begun long before it.
  const from = packets.reduce(
    (last, { shown }) => (shown <= piece.from + ROUNDING ? Math.max(last, shown) : last),
    origin,
  );
  const even = 'pad=ceil(iw/2)*2:ceil(ih/2)*2,format=yuv420p';
  const pictures = `[0:V:0]trim=${seconds(from - ROUNDING)}:${seconds(to - ROUNDING)},setpts=PTS-STARTPTS,${even}[v]`;
  const heard = `[0:a:0]asetpts=PTS-(${seconds(from)})/TB,aresample=async=1:min_hard_comp=0.02:first_pts=0,apad`;
  const samples = `${soundCodec ? heard : 'anullsrc'},atrim=end=${seconds(to - from)},${sound}[a]`;
  const ffmpeg = context.ffmpeg();
  const codec = (await ffmpeg.hasLibrary('libx264')) ? 'libx264 -preset veryfast -crf 20' : 'mpeg4 -q:v 2';
  return [
    inputFrom(timeline, from, context.threads),
    ['-filter_complex', sound ? `${pictures};${samples}` : pictures, '-map', '[v]', ...(sound ? ['-map', '[a]'] : [])],
    [await ffmpeg.passthroughOption(), 'passthrough', '-enc_time_base:v', '1:60000', '-max_muxing_queue_size', '9999'],
    ['-threads', `${context.threads}`, '-bf', '0', '-c:v', ...codec.split(' ')],
  ];
}

/** Encodes one piece at a time, so that memory does not grow with their number, and then joins them. */
async function joinPieces(pieces: Piece[], path: string, context: MediaContext): Promise<void> {
  const hasSound = pieces.some(({ timeline }) => timeline.soundCodec);
  const sound = hasSound ? `aformat=sample_rates=${SAMPLE_RATE}:channel_layouts=stereo` : undefined;
  const list = `${path}.txt`;
  const files = pieces.map((_, index) => `${path}.${index}.nut`);
  for (const [index, piece] of pieces.entries()) {
    const args = [...(await encoding(piece, sound, context)), ['-c:a', 'pcm_s16le', '-f', 'nut']];
    await runFfmpeg(args, files[index], context);
  }
  await writeFile(list, files.map((file) => `file ${basename(file)}\n`).join(''));
  const input = ['-protocol_whitelist', 'file', '-f', 'concat', '-i', `file:${list}`];
  await runFfmpeg(
    [input, ['-c:v', 'copy', '-af', 'aresample=async=1:min_hard_comp=0.005', ...AAC], MOVIE],
    path,
    context,
  );
  await Promise.all([list, ...files].map((file) => rm(file)));
}

/** Writes the pieces as one MP4. To spare encoding, it may begin up to `slack` seconds early. */
export async function cutClip(pieces: Piece[], slack: number, path: string, context: MediaContext): Promise<void> {
  if (pieces.length > 1) return joinPieces(pieces, path, context);
  const [piece] = pieces;
  if (await copyPiece(piece, slack, path, context)) return;
  const sound = piece.timeline.soundCodec && 'anull';
  await runFfmpeg([...(await encoding(piece, sound, context)), AAC, MOVIE], path, context);
}
