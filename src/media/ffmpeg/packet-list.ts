// Lists the packets of a video without decoding them, which is a hundred times quicker.
import type { MediaContext } from '../context.js';
import { FfmpegProcess } from './process.js';

/** Times are in seconds, as the file states them. */
export interface Packet {
  shown: number;
  /** NaN where it is not known. */
  decoded: number;
  isKey: boolean;
  bytes: number;
}

/** What ffmpeg prints for a time that is not known is far below this. */
const EARLIEST_TICK = -(2 ** 60);
const KEY_FLAG = 1;

/** Hands packets to `take`, in the file's order, until it gives false. Gives false if ffmpeg had a complaint. */
export async function listPackets(
  inputArgs: string[],
  take: (packet: Packet) => boolean,
  context: MediaContext,
): Promise<boolean> {
  const args = [
    ['-protocol_whitelist', 'file,pipe', '-copyts', ...inputArgs, '-map', '0:V:0', '-c', 'copy', '-copyinkf'],
    ['-flush_packets', '0', '-f', 'framecrc', 'pipe:1'],
  ];
  let [isListing, isSound] = [false, true];
  const ffmpeg = new FfmpegProcess(args.flat(), ['ignore', 'pipe'], context, ({ text, isError }) => {
    // Probing decodes a little, and may complain of a stream that starts between key frames.
    isListing ||= text.startsWith('Output #0');
    if (isListing && (isError || /corrupt|monoton/i.test(text))) isSound = false;
  });
  let [tick, unfinished] = [NaN, ''];
  try {
    for await (const text of ffmpeg.child.stdout?.setEncoding('latin1') ?? []) {
      const lines = (unfinished + text).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) {
        if (line.startsWith('#')) {
          const timeBase = /^#tb 0: (\d+)\/(\d+)/.exec(line);
          if (timeBase) tick = +timeBase[1] / +timeBase[2];
          continue;
        }
        // The stream, the two times, the duration, the size, a checksum, and the flags unless they are a key frame's.
        const [, dts, pts, , size, , flags = ''] = line.split(',');
        const isKey = !flags.startsWith(' F=') || (Number(flags.slice(3)) & KEY_FLAG) !== 0;
        const shown = tick * (+pts > EARLIEST_TICK ? +pts : +dts);
        if (!take({ shown, decoded: +dts > EARLIEST_TICK ? tick * +dts : NaN, isKey, bytes: +size })) return isSound;
      }
    }
    return !(await ffmpeg.outcome()).failed && isSound;
  } finally {
    await ffmpeg.kill();
  }
}
