import type { Matrix } from '../../frames/levels.js';
import { MAX_SIDE } from '../faults.js';
import { parseRecorded } from '../recorded.js';
import type { LogLine } from './process.js';

/** What ffmpeg says of the stream that it decodes. */
export interface StreamFacts {
  codec: string;
  pixelFormat: string;
  range?: 'tv' | 'pc';
  matrix: Matrix;
  /** Its transfer curve is PQ or HLG. */
  isHdr: boolean;
  /** The mean rate, to the two decimals that are printed. */
  fps?: number;
  /** Whether it is one picture beside the video, as an animated AVIF has. */
  isPoster: boolean;
}

/** Reported as errors, although every frame comes out whole. */
const HARMLESS = [
  // Notes that cameras add to their streams.
  /\b(SEI|VUI)\b|APP fields|number of reference frames/,
  // A stream that was cut or joined at a key frame.
  /mmco: unref|co located POCs|non.?monoton/i,
  // The cache that stands in for a file on Windows, when it is asked for its size.
  /failed to seekback end/,
  // Oddities of an MP4's tables and of its other tracks.
  /timescale not set|missing mandatory atoms|Missing key frame|Cannot find an index entry|Referenced QT chapter/,
];
/** Reported as less than errors, although something was lost. */
const HARMFUL = /^(Packet corrupt|concealing \d+|ff asf bad header)|corrupt (decoded frame|input packet)/;
/** Faults of the file's end, which say nothing about the frames before it. */
const CUT_SHORT = /ended prematurely|^Read error$|partial file|end of file|Truncating packet/i;

const FAILURES: [RegExp, string][] = [
  [
    /exceeds specified max pixel|Picture size \d{5,}x|Picture size \d+x\d{5,}/,
    `it exceeds the limit of ${MAX_SIDE} pixels a side; make a smaller copy`,
  ],
  [/moov atom not found/, 'it is not an MP4, or was cut off before its index was written; copy or export it again'],
  [/matches no streams|does not contain any stream/, 'it has no video stream; give a video'],
  [/not on whitelist/, 'it refers to something other than local files; download the video first'],
  [/Decoder .*not found|no decoder found/i, 'this ffmpeg has no decoder for it; name a newer one with --ffmpeg'],
];

/** Each fact is found by its own name, since versions and formats differ in what they print around it. */
function parseStream(description: string): StreamFacts {
  const find = (names: string): string | undefined => new RegExp(`[( ](${names})[/,)]`).exec(description)?.[1];
  const [, rate, thousands] = /, ([\d.]+)(k?) fps/.exec(description) ?? [];
  const matrix = find('bt709|bt2020nc|bt2020c|ictcp|smpte240m|fcc|ycgco') ?? 'bt601';
  return {
    codec: /^\w*/.exec(description)?.[0] ?? '',
    pixelFormat: /, ([a-z]\w*)(?:\(.*?\))?, \d+x\d+/.exec(description)?.[1] ?? '',
    range: find('tv|pc') as StreamFacts['range'],
    // Constant luminance and ICtCp are no matrices. BT.2020 is the nearest to both.
    matrix: (/2020|ictcp/.test(matrix) ? 'bt2020' : matrix) as Matrix,
    isHdr: /smpte2084|arib-std-b67|ictcp/.test(description),
    fps: +rate * (thousands ? 1000 : 1) || undefined,
    isPoster: /, 1 tbn/.test(description),
  };
}

/** Follows a decoder's log, for the facts that its frames do not carry and for signs of damage. */
export class DecoderLog {
  /** The demuxer's names, such as `matroska,webm`. */
  container = '';
  seconds?: number;
  /** When the recording began, if the file says. */
  recorded?: string;
  /** Of the first sound stream, if there is one. */
  soundCodec?: string;
  /** Undefined until ffmpeg has chosen the stream. */
  stream?: StreamFacts;
  /** Settles when it has. */
  readonly chosen: Promise<void>;
  private onChosen = (): void => {};
  private readonly descriptions = new Map<string, string>();
  /** Complaints made while probing, when other streams are decoded too. The first of each origin is kept. */
  private readonly early = new Map<string, string>();
  private corruption?: string;
  private cutShort?: string;
  private knownFailure?: string;
  private firstError?: string;

  /** After a seek, the frames before the first that is wanted may lack what they refer to. That is no damage. */
  constructor(private isLanding = false) {
    this.chosen = new Promise((resolve) => (this.onChosen = resolve));
  }

  readonly take = (line: LogLine): void => {
    const { origin, text, isError } = line;
    if (!this.stream && !origin) this.takeFacts(text);
    this.knownFailure ??= origin || isError ? FAILURES.find(([pattern]) => pattern.test(text))?.[1] : undefined;
    if (!origin && text.startsWith('Output #0')) this.isLanding = false;
    if (isError ? HARMLESS.some((pattern) => pattern.test(text)) : !HARMFUL.test(text)) return;
    if (isError) this.firstError ??= text;
    if (this.stream) this.complain(text);
    else if (isError && !this.early.has(origin)) this.early.set(origin, text);
  };

  /** The index of the first stream that is a video proper, if ffmpeg has chosen a poster. */
  get betterStream(): string | undefined {
    if (!this.stream?.isPoster || !this.container.includes('mp4')) return undefined;
    return [...this.descriptions].find(([, description]) => !parseStream(description).isPoster)?.[0];
  }

  /** What went wrong with the video. A bad end counts only for a reader that has come to it. */
  damage(atEnd: boolean): string | undefined {
    const text = this.corruption ?? (atEnd ? this.cutShort : undefined);
    return text && `ffmpeg: ${tidy(text)}`;
  }

  /** Why no frame came, and what to do about it. */
  failure(): string {
    const detail = this.firstError ? ` (${tidy(this.firstError)})` : '';
    return this.knownFailure ?? `ffmpeg finds no video frames in it${detail}; check that it is a video and plays`;
  }

  private complain(text: string): void {
    if (this.isLanding) return;
    if (CUT_SHORT.test(text)) this.cutShort ??= text;
    else this.corruption ??= text;
  }

  private takeFacts(text: string): void {
    this.container ||= /^Input #0, (\S+), from/.exec(text)?.[1] ?? '';
    const duration = /^ {2}Duration: (\d+):(\d+):([\d.]+)/.exec(text);
    const start = Number(/^ {2}Duration: .*, start: ([\d.]+)/.exec(text)?.[1] ?? 0);
    if (duration)
      this.seconds = lengthOf(3600 * +duration[1] + 60 * +duration[2] + +duration[3], start, this.container);
    this.takeDate(text, start);
    // A stream that is listed and has no packets gets no channels.
    this.soundCodec ??= /^ {2,4}Stream #0:\d+\S*: Audio: (?!none|.*, 0 channels)(\w+)/.exec(text)?.[1];
    const video = /^ {2,4}Stream #0:(\d+)\S*: Video: (.*)/.exec(text);
    if (video) this.descriptions.set(video[1], video[2]);
    const index = /^ {2}Stream #0:(\d+) -> #0:0/.exec(text)?.[1];
    if (index === undefined) return;
    this.stream = parseStream(this.descriptions.get(index) ?? '');
    // The packets that were probed are decoded again, but not demuxed again.
    const fromDemuxer = this.early.get(this.container) ?? this.early.get(`in#0/${this.container}`);
    if (fromDemuxer && this.container !== this.stream.codec) this.complain(fromDemuxer);
    this.onChosen();
  }

  private takeDate(text: string, start: number): void {
    const [, key, value = ''] = /^ {4,8}(creation_time|com\.apple\.quicktime\.creationdate) *: (.*)/.exec(text) ?? [];
    // Apple's has the zone, and survives an export. Dahua's times are those of the wall clock.
    if (key)
      this.recorded =
        key === 'creation_time' ? (this.recorded ?? parseRecorded(value)) : (parseRecorded(value) ?? this.recorded);
    if (this.container === 'dhav' && start > 0)
      this.recorded = parseRecorded(new Date(1000 * start).toISOString().slice(0, -1));
  }
}

/** Some containers state when their last frame ends, and not how long after the first. */
function lengthOf(duration: number, start: number, container: string): number {
  return /matroska|nut|asf|flv|mp4/.test(container) && duration > start ? duration - start : duration;
}

function tidy(text: string): string {
  return text
    .replace(/^(file|pipe):.*: /, '')
    .replace(/\p{Cc}/gu, ' ')
    .replace(/\.$/, '')
    .trim()
    .slice(0, 120);
}
