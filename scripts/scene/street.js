import { hash, smoothNoise } from './random.js';
import { box, disc, limb, shade } from './shapes.js';

/** The shapes of the empty street, back to front. The seed changes the textures. */
export function street(seed) {
  const rough = (colour, amount) => (x, y) => {
    const grain = smoothNoise(x / 1.3, y / 1.3, seed) + smoothNoise(x / 7, y / 4, seed + 1) / 2;
    return shade(colour, 1 + amount * (grain + smoothNoise(x / 40, y / 14, seed + 2)));
  };
  const laid = (colour, joint, width, height, variety) => (x, y) => {
    const row = Math.floor(y / height);
    const along = x / width + row / 2;
    const inJoint = y / height - row < 1 / height || along % 1 < 1 / width;
    const gain = 1 + variety * (hash(Math.floor(along), row, seed) - 0.5);
    return rough(inJoint ? joint : shade(colour, gain), 0.04)(x, y);
  };
  const glass = (x, y) => shade([74, 98, 118], 1 + 0.35 * smoothNoise((x + y / 2) / 9, y / 30, seed + 3));
  const framed = (left, top, width, height) => [
    box(left - 2, top - 2, width + 4, height + 4, rough([226, 222, 210], 0.02)),
    box(left, top, width / 2 - 0.5, height, glass),
    box(left + width / 2 + 0.5, top, width / 2 - 0.5, height, glass),
    box(left - 3, top + height + 2, width + 6, 2, [104, 92, 84]),
  ];
  const awning = (x, y) => shade(Math.floor(x / 6) % 2 ? [232, 226, 208] : [46, 110, 92], 0.7 + (y - 24) / 40);
  const crown = Array.from({ length: 70 }, (_, leaf) => {
    const [angle, reach] = [2 * Math.PI * hash(leaf, 1, seed), Math.sqrt(hash(leaf, 2, seed))];
    const [x, y] = [160 + 24 * reach * Math.cos(angle), 24 + 19 * reach * Math.sin(angle)];
    return disc(x, y, 5, rough(shade([84, 122, 56], 0.65 + leaf / 130), 0.2));
  });

  return [
    box(-9, -9, 180, 100, laid([164, 98, 76], [176, 160, 144], 9, 4, 0.3)),
    box(168, -9, 170, 100, rough([214, 196, 160], 0.035)),
    ...[14, 52, 108].flatMap((left) => [...framed(left, -12, 20, 22), ...framed(left, 34, 20, 28)]),
    ...[200, 242, 284].flatMap((left) => framed(left, -12, 20, 22)),
    box(80, 36, 20, 48, [222, 216, 202]),
    box(82, 38, 16, 46, rough([52, 70, 104], 0.06)),
    disc(95, 62, 1, [220, 190, 110]),
    ...framed(198, 40, 64, 32),
    ...framed(276, 40, 28, 42),
    box(192, 24, 118, 14, awning, 1.5),
    box(-9, 84, 340, 40, laid([178, 172, 162], [140, 134, 126], 22, 8, 0.1)),
    box(-9, 84, 340, 2, rough([112, 104, 96], 0.08)),
    box(-9, 118, 340, 70, rough([104, 105, 110], 0.06)),
    box(-9, 116, 340, 3, rough([204, 200, 192], 0.04)),
    box(-9, 119, 340, 2, rough([72, 72, 74], 0.08)),
    ...[0, 1, 2, 3, 4, 5].map((dash) => box(8 + 56 * dash, 149, 28, 2, rough([224, 222, 210], 0.07))),
    box(228, 166, 22, 7, rough([76, 74, 74], 0.18), 3.5),
    box(150, 89, 20, 5, rough([82, 66, 50], 0.2), 2),
    limb(160, 90, 159, 36, 2.2, rough([88, 68, 52], 0.15)),
    ...crown,
  ];
}
