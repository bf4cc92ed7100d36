import { expect, it } from 'vitest';
import { blobsOfMask } from '../../dist/analysis/mask-blobs.js';
import { ellipseOf, partsOf } from '../../dist/analysis/parts.js';
import { FramePixels } from '../../dist/analysis/pixels.js';
import { Template } from '../../dist/analysis/template.js';
import { convertPicture } from '../../dist/frames/convert.js';
import { Workspace } from '../../dist/kernels/workspace.js';

const { heap } = new Workspace(1);
const [width, height] = [61, 41];

/** A bar over the columns 10 to 33, whose left and right halves have these colours. */
function withBar(layout, colours, use) {
  const isSet = (at) => at % width >= 10 && at % width < 34 && at >= 10 * width && at < 30 * width;
  const mask = Uint8Array.from({ length: width * height }, (_, at) => (isSet(at) ? 255 : 0));
  const data = Uint8Array.from([...mask.keys()].flatMap((at) => colours[at % width < 22 ? 0 : 1]));
  const picture = convertPicture({ width, height, layout: 'rgb', data }, layout, heap);
  const input = { ...picture, data: heap.allocateBytes(picture.data.length) };
  input.data.set(picture.data);
  const [pixels, found] = [new FramePixels(input, heap), blobsOfMask(heap, mask, input)];
  pixels.show({ input, found });
  const [part] = partsOf(found);
  return use(pixels, part, ellipseOf(part));
}

it.each(['gray', 'yuv420', 'yuv444', 'rgb'])('measures how a template fits a frame in %s', (layout) => {
  const [red, green, white] = [
    [200, 60, 60],
    [40, 145, 40],
    [255, 255, 255],
  ];
  const template = new Template();
  withBar(layout, [red, red], (pixels, _, ellipse) => template.learn(pixels, ellipse, 1));
  const expectFit = (colours, shares, { right = 34, isCovered = false } = {}) =>
    withBar(layout, colours, (pixels, blob, ellipse) => {
      const fit = template.compare(pixels, ellipse, { ...blob, right }, isCovered ? [{ template, ellipse }] : []);
      expect([fit.seen, fit.own, fit.match, fit.missing].map((share) => +share.toFixed(1))).toEqual(shares);
    });
  expectFit([red, red], [1, 1, 1, 0]);
  expectFit([red, white], [1, 1, 0.5, 0]);
  // This green is as bright as the red.
  expectFit([red, green], [1, 1, layout === 'gray' ? 1 : 0.5, 0]);
  expectFit([red, red], [0.5, 0.5, 0.5, 0.5], { right: 22 });
  expectFit([red, red], [1, 0, 0, 0], { isCovered: true });
});
