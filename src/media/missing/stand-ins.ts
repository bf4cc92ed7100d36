// Gives unknown pixels values that tell a method nothing new: the scene as other frames show it, in this frame's light.
import { inpaint } from '../../frames/inpaint.js';
import { forEachMissing, type MissingPixels } from '../../frames/missing.js';
import { chromaSize, type FrameFormat, frameBytes } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';

/** In a picture of the scene, this marks a sample that has not been seen. Black is then 1. */
export const UNSEEN = 0;
/** The scene is that of this frame if so much of its fine detail is there. */
const LEAST_LIKENESS = 0.3;
/** With this much, all of it is there, and only noise and objects hide the rest. */
const FULL_LIKENESS = 0.6;
/** A frame is measured on about this many of its pixels. */
const PROBES = 4096;
/** What is further from the usual difference than so many median deviations, and levels, is an object and not light. */
const OUTLYING = { deviations: 4, levels: 4 };

/** Sample i of a channel is byte `start + i · step` of the frame. */
export interface Channel extends Size {
  start: number;
  step: number;
}

export function channelsOf(format: FrameFormat): Channel[] {
  const { width, height, layout } = format;
  if (layout === 'rgb') return [1, 0, 2].map((start) => ({ width, height, start, step: 3 }));
  const chroma = chromaSize(format);
  const starts = layout === 'gray' ? [] : [0, 1].map((plane) => width * height + plane * chroma.width * chroma.height);
  return [{ width, height, start: 0, step: 1 }, ...starts.map((start) => ({ ...chroma, start, step: 1 }))];
}

/** 1 for each byte of a frame that is known. A chroma sample is not if any pixel under it is missing. */
export function knownBytes(format: FrameFormat, missing?: MissingPixels): Uint8Array {
  const known = new Uint8Array(frameBytes(format)).fill(1);
  for (const { width, height, start, step } of missing ? channelsOf(format) : []) {
    const isHalved = width < format.width || height < format.height;
    forEachMissing(missing!, (pixel) => {
      const sample = isHalved ? ((pixel / format.width) >> 1) * width + ((pixel % format.width) >> 1) : pixel;
      known[start + sample * step] = 0;
    });
  }
  return known;
}

/** The bytes of a channel that are measured. None is in its last row. */
function probesOf({ width, height, start, step }: Channel): number[] {
  const gap = Math.floor((width * height) / PROBES) | 1;
  return Array.from({ length: Math.ceil((width * (height - 1)) / gap) }, (_, probe) => start + probe * gap * step);
}

const medianOf = (values: number[]): number | undefined => Float32Array.from(values).sort()[values.length >> 1];

/** The factor on the scene that gives the frame's fine detail. Undefined if it cannot be told. */
function likeness(frame: Uint8Array, known: Uint8Array, scene: Uint8Array, channel: Channel): number | undefined {
  const gains: number[] = [];
  let [shared, own] = [0, 0];
  for (const at of probesOf(channel)) {
    const next = at + (channel.width + 1) * channel.step;
    if (!known[at] || !known[next] || scene[at] === UNSEEN || scene[next] === UNSEEN) continue;
    shared += (scene[next] - scene[at]) * (frame[next] - frame[at]);
    own += (scene[next] - scene[at]) ** 2;
    gains.push(frame[at] / scene[at]);
  }
  if (own === 0) return undefined;
  const gain = medianOf(gains)!;
  return shared / own >= FULL_LIKENESS * gain ? gain : Math.max(0, shared / own);
}

/** The same weights, without those of objects, whose values must not spread far into a hole. */
function withoutOutliers(values: Float32Array, weights: Uint8Array, size: Size): Uint8Array {
  const probed = probesOf({ ...size, start: 0, step: 1 }).flatMap((at) => (weights[at] ? values[at] : []));
  const usual = medianOf(probed) ?? 0;
  const deviation = medianOf(probed.map((value) => Math.abs(value - usual))) ?? Infinity;
  const reach = Math.max(OUTLYING.levels, OUTLYING.deviations * deviation);
  const kept = weights.slice();
  for (let at = 0; at < kept.length; at++) if (Math.abs(values[at] - usual) > reach) kept[at] = 0;
  return kept;
}

/** Fills the frames of one pass over an input, in order. */
export class StandIns {
  private readonly channels: Channel[];
  /** Follows the median of each known sample. */
  private readonly scene: Uint8Array;
  private readonly values: Float32Array;
  private readonly weights: Uint8Array;

  /** `usual` is the scene over the whole input, where that could be looked at first. */
  constructor(
    private readonly format: FrameFormat,
    private readonly usual?: Uint8Array,
  ) {
    this.channels = channelsOf(format);
    this.scene = usual?.slice() ?? new Uint8Array(frameBytes(format));
    this.values = new Float32Array(format.width * format.height);
    this.weights = new Uint8Array(this.values.length);
  }

  fill(frame: Uint8Array, missing?: MissingPixels): void {
    const { scene } = this;
    const known = knownBytes(this.format, missing);
    const share = this.recognise(frame, known);
    for (const channel of missing ? this.channels : []) this.fillChannel(frame, known, channel, share);
    for (let at = 0; at < scene.length; at++) {
      if (!known[at]) continue;
      const level = frame[at] || 1;
      scene[at] = scene[at] === UNSEEN ? level : scene[at] + Math.sign(level - scene[at]);
    }
  }

  /** The frame's likeness to the scene. After a cut or a move of the camera, the scene is learned anew. */
  private recognise(frame: Uint8Array, known: Uint8Array): number {
    const { scene, usual, channels } = this;
    const share = likeness(frame, known, scene, channels[0]) ?? 1;
    if (share >= LEAST_LIKENESS) return share;
    const usualShare = (usual && likeness(frame, known, usual, channels[0])) ?? 0;
    if (usualShare < LEAST_LIKENESS) {
      scene.fill(UNSEEN);
      return 0;
    }
    scene.set(usual!);
    return usualShare;
  }

  /** Unknown samples become share · scene + the rest of the frame, which is interpolated from the known ones. */
  private fillChannel(frame: Uint8Array, known: Uint8Array, channel: Channel, share: number): void {
    const { scene } = this;
    const { start, step } = channel;
    const count = channel.width * channel.height;
    const [values, weights] = [this.values.subarray(0, count), this.weights.subarray(0, count)];
    const result = new Uint8ClampedArray(frame.buffer, frame.byteOffset, frame.length);
    for (let sample = 0, at = start; sample < count; sample++, at += step) {
      weights[sample] = scene[at] === UNSEEN ? 0 : known[at];
      values[sample] = frame[at] - share * scene[at];
    }
    inpaint(values, weights, channel, withoutOutliers(values, weights, channel));
    let isWhole = true;
    for (let sample = 0, at = start; sample < count; sample++, at += step) {
      if (!known[at]) result[at] = values[sample] + share * scene[at];
      weights[sample] = known[at] || scene[at] !== UNSEEN ? 1 : 0;
      values[sample] = frame[at];
      if (weights[sample] === 0) isWhole = false;
    }
    if (isWhole) return;
    // What no frame has shown can only be taken from around it.
    inpaint(values, weights, channel);
    for (let sample = 0, at = start; sample < count; sample++, at += step) result[at] = values[sample];
  }
}
