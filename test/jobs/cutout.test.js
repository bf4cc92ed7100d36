import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chromaSize, frameBytes } from '../../dist/frames/picture.js';
import { cutOut } from '../../dist/outputs/foreground.js';
import { Workspace } from '../../dist/kernels/workspace.js';

function plainCutOut(input, mask) {
  const { width, height, layout, data } = input;
  if (layout === 'rgb') return data.map((value, at) => (mask[Math.floor(at / 3)] ? value : 0));
  const chroma = chromaSize(input);
  const shrink = layout === 'yuv420' ? 2 : 1;
  const kept = new Set();
  mask.forEach(
    (set, at) => set && kept.add(Math.floor(at / width / shrink) * chroma.width + Math.floor((at % width) / shrink)),
  );
  return data.map((value, at) => {
    if (at < width * height) return mask[at] ? value : 0;
    return kept.has((at - width * height) % (chroma.width * chroma.height)) ? value : 128;
  });
}

test.each(['gray', 'yuv420', 'yuv444', 'rgb'])('the cut-out kernels agree with a plain version in %s', (layout) => {
  const { heap } = new Workspace(1);
  const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
  const cases = fc
    .record({
      width: fc.integer({ min: 1, max: 75 }),
      height: fc.integer({ min: 1, max: 7 }),
      layout: fc.constant(layout),
    })
    .chain((format) => fc.tuple(fc.constant(format), bytes(frameBytes(format)), bytes(format.width * format.height)));
  const property = fc.property(cases, ([format, data, noise]) => {
    const input = { ...format, data };
    const mask = noise.map((value) => (value % 4 === 0 ? 255 : 0));
    const target = heap.allocateBytes(data.length + 1);
    cutOut(input, mask, target.subarray(0, -1), heap);
    expect([...target]).toEqual([...plainCutOut(input, mask), 0]);
  });
  fc.assert(property, { seed: 1 });
});
