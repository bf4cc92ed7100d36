// What the packets of a video tell of its frames, and a choice among those.

/** A video's frames, in the order in which they are shown. */
export interface FrameIndex {
  codec: string;
  /** As the file states them. */
  times: Float64Array;
  /** The bytes of each one's packet. */
  sizes: Uint32Array;
  /** The places of the key frames. */
  keys: number[];
}

/** Frames by their places in the video. The end is excluded. */
export type Stretch = [first: number, end: number];

export interface Excerpt {
  index: FrameIndex;
  /** In order, and apart. */
  stretches: Stretch[];
  /** Only the key frames among them are given. Those that do not decode alone are left out. */
  keysOnly?: boolean;
}
