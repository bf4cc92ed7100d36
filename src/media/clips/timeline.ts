import type { MediaContext } from '../context.js';
import { openDecoder } from '../ffmpeg/decoder.js';
import { listPackets, type Packet } from '../ffmpeg/packet-list.js';

/** What cutting needs to know of a video file. Times are in seconds, as the file states them. */
export interface Timeline {
  path: string;
  /** The time of the first frame that can be decoded. */
  origin: number;
  /** About when the last frame ends. */
  end: number;
  codec: string;
  /** Undefined for a silent file. */
  soundCodec?: string;
  /** When it began, if it says. */
  recorded?: string;
  /** How much later its frames come out of a decoder than their sound does. */
  lateness: number;
  /** In the file's order. */
  packets: Packet[];
  /** Whether times rise throughout, so that a place can be found by its time. */
  isSteady: boolean;
  isDamaged: boolean;
}

/** ffmpeg closes a longer gap in an MPEG stream, and then a frame's time is not the stated one. */
const MAX_GAP_SECONDS = 10;
/** Where times jump back, ffmpeg holds them a tick apart. A few such packets are only rounding. */
const STALLED = { seconds: 0.000_1, packets: 2 };

export async function readTimeline(path: string, context: MediaContext): Promise<Timeline> {
  const args = ['-i', `file:${path}`];
  const decoder = await openDecoder({ args, keepsTimes: true, frameLimit: 1 }, context);
  const first = await decoder.frames.next().finally(() => decoder.close());
  const { container, stream, soundCodec, betterStream, recorded } = decoder.log;
  const packets: Packet[] = [];
  const isWhole = await listPackets(args, (packet) => packets.push(packet) > 0, context);
  const gaps = packets.slice(1).map(({ decoded }, index) => decoded - packets[index].decoded);
  const stalls = gaps.filter((gap) => gap < STALLED.seconds).length > STALLED.packets;
  const leaps = container.startsWith('mpeg') && gaps.some((gap) => gap > MAX_GAP_SECONDS);
  // A program stream dates only some packets, and ffmpeg's guesses for the rest go wrong after a seek.
  const isSeekable = container !== 'mpeg' && betterStream === undefined;
  const origin = first.value?.time ?? 0;
  const last = packets.reduce((latest, { shown }) => Math.max(latest, shown), origin);
  // A file that states no times of showing, as AVI, shows every frame later than its packet says.
  const lateness = packets.every(({ shown, decoded }) => shown === decoded)
    ? Math.max(0, origin - (packets[0]?.shown ?? 0))
    : 0;
  return {
    path,
    origin,
    recorded,
    lateness,
    end: last + lateness + (gaps.at(-1) ?? 0),
    codec: stream?.codec ?? '',
    soundCodec,
    packets,
    isSteady: !first.done && packets.length > 0 && !stalls && !leaps && isSeekable,
    isDamaged: !isWhole,
  };
}
