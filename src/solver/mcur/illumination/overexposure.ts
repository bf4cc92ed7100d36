import type { Heap } from '../../../kernels/heap.js';
import { type Planes, planesBytes } from '../image/planes.js';
import { quantile } from '../statistics.js';
import { CLIPPING_STEP, DARKEST_SHARE } from './tuning.js';

/** The log gain of a frame that is mostly clipped, from the plate's darkest samples, which are the last to clip. */
export function gainOfDarkest(heap: Heap, frame: Planes, plate: Planes, offset: number): number {
  const [seen, known] = [frame, plate].map((planes) => heap.u8(planes.address, planesBytes(planes)));
  const places = Array.from({ length: Math.ceil(known.length / CLIPPING_STEP) }, (_, index) => index * CLIPPING_STEP);
  const darkest = quantile(
    places.map((at) => known[at]),
    DARKEST_SHARE,
  );
  const gains = places.filter((at) => known[at] <= darkest).map((at) => (seen[at] + offset) / (known[at] + offset));
  return Math.log(quantile(gains, 0.5));
}
