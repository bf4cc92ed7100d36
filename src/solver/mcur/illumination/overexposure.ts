import type { Heap } from '../../../kernels/heap.js';
import { type Planes, planesBytes } from '../image/planes.js';
import { quantile } from '../statistics.js';
import { DARKEST_SHARE } from './tuning.js';

/** A prime, so that the samples do not line up in columns. */
const STEP = 7;

/** The log gain of a frame that is mostly clipped, from the plate's darkest samples, which are the last to clip. */
export function gainOfDarkest(heap: Heap, frame: Planes, plate: Planes, offset: number): number {
  const [seen, known] = [frame, plate].map((planes) => heap.u8(planes.address, planesBytes(planes)));
  const places = Array.from({ length: Math.ceil(known.length / STEP) }, (_, index) => index * STEP);
  const darkest = quantile(
    places.map((at) => known[at]),
    DARKEST_SHARE,
  );
  const gains = places.filter((at) => known[at] <= darkest).map((at) => (seen[at] + offset) / (known[at] + offset));
  return Math.log(quantile(gains, 0.5));
}
