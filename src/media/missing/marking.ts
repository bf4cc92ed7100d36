// Finds each frame's unknown pixels, and wipes what they hold before anything can look at it.
import { forEachMissing, isMissing, type MissingPixels, noneMissing, setMissing } from '../../frames/missing.js';
import { largestSample, type RawFormat, type Samples, samplesIn } from '../../frames/raw.js';
import type { Heap } from '../../kernels/heap.js';
import type { RawFrame, RawSource } from '../sources/raw-source.js';
import type { MissingMask } from './mask.js';

const channelsOf = ({ layout }: RawFormat): number => (layout === 'rgb' ? 3 : 1);

function withNotANumber(format: RawFormat, samples: Samples, given?: MissingPixels): MissingPixels | undefined {
  const channels = channelsOf(format);
  let missing = given;
  for (let at = 0; at < samples.length; at++) {
    if (!Number.isNaN(samples[at])) continue;
    if (missing === given) missing = given?.slice() ?? noneMissing(format.width * format.height);
    setMissing(missing!, Math.floor(at / channels));
  }
  return missing;
}

/** Each takes the values of the known pixel before it, so that the frame keeps its range. */
function wipe(format: RawFormat, samples: Samples, missing: MissingPixels): void {
  const [pixels, channels] = [format.width * format.height, channelsOf(format)];
  let firstKnown = 0;
  while (firstKnown < pixels && isMissing(missing, firstKnown)) firstKnown++;
  if (firstKnown === pixels) return void samples.fill(0);
  forEachMissing(missing, (pixel) => {
    const from = channels * Math.max(firstKnown, pixel - 1);
    for (let channel = 0; channel < channels; channel++) samples[channels * pixel + channel] = samples[from + channel];
  });
}

/** The same source, whose frames have `missing` once they are loaded. It closes the mask. */
export function markMissing(source: RawSource, mask: MissingMask | undefined, heap: Heap): RawSource {
  function marked(frame: RawFrame): RawFrame {
    const { format, index } = frame;
    const own: RawFrame = {
      ...frame,
      async load(into) {
        if (!(await frame.load(into))) return false;
        const samples = samplesIn(format, into);
        own.missing = await mask?.at(index);
        if (format.sample === 'f32' && Number.isNaN(largestSample(format, into.byteOffset, heap)))
          own.missing = withNotANumber(format, samples, own.missing);
        if (own.missing) wipe(format, samples, own.missing);
        return true;
      },
    };
    return own;
  }
  const next = async (): Promise<IteratorResult<RawFrame>> => {
    const step = await source.frames.next();
    return step.done ? step : { value: marked(step.value) };
  };
  return {
    ...source,
    frames: { next },
    damage: () => source.damage(),
    close: () => source.close().finally(() => mask?.close()),
  };
}
