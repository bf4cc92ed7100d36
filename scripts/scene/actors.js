// An actor maps the time, from 0 to 1, to its shapes and the shapes of its shadow. It follows `path`, a list of
// [time, x]; two entries with one x make it stand still. `ground` is the y of its feet or wheels.
import { box, disc, limb, shade } from './shapes.js';

function positionAt(path, time) {
  const next = path.findIndex(([when]) => when > time);
  if (next <= 0) return path.at(next)[1];
  const [[start, from], [end, to]] = [path[next - 1], path[next]];
  return from + ((to - from) * (time - start)) / (end - start);
}

export function walker({ path, ground, height = 44, coat, trousers = [44, 50, 70], skin = [214, 164, 132] }) {
  return (time) => {
    const x = positionAt(path, time);
    const unit = height / 44;
    const swing = Math.sin(x / (5 * unit));
    const part = (x0, y0, x1, y1, radius, colour) =>
      limb(x + x0 * unit, ground - y0 * unit, x + x1 * unit, ground - y1 * unit, radius * unit, colour);
    const cloth = (pointX) => shade(coat, 1 - (0.05 * (pointX - x)) / unit);
    return {
      shapes: [
        part(0, 32, 6 * swing, 21, 1.6, shade(coat, 0.65)),
        part(0, 20, -7 * swing, 2, 2.2, shade(trousers, 0.75)),
        part(0, 20, 7 * swing, 2, 2.3, trousers),
        part(0, 31, 0, 22, 4.6, cloth),
        part(0, 32, -6 * swing, 21, 1.7, shade(coat, 0.8)),
        part(0, 40.4, 0, 40.4, 3.5, [54, 40, 32]),
        part(0, 38.8, 0, 38.4, 2.8, skin),
      ],
      shadows: [part(-2, 0.5, 16, -3, 2.6)],
    };
  };
}

export function car({ path, ground, colour }) {
  return (time) => {
    const x = positionAt(path, time);
    const paint = (_, y) => shade(colour, 0.7 + (ground - y) / 50);
    const glass = (_, y) => shade([44, 60, 76], 0.5 + (ground - y) / 30);
    const wheel = (offset) => [
      disc(x + offset, ground - 6, 6.5, [26, 26, 28]),
      disc(x + offset, ground - 6, 3, [184, 188, 192]),
    ];
    return {
      shapes: [
        box(x - 22, ground - 30, 44, 22, paint, 9),
        box(x - 38, ground - 19, 76, 14, paint, 5),
        box(x - 17, ground - 27, 16, 8, glass, 3),
        box(x + 1, ground - 27, 16, 8, glass, 3),
        ...[-37, 33].map((offset) => box(x + offset, ground - 16, 4, 3, [244, 226, 170], 1)),
        ...wheel(-23),
        ...wheel(23),
      ],
      shadows: [box(x - 34, ground - 7, 82, 10, undefined, 5)],
    };
  };
}

// prettier-ignore
export const PASSERS_BY = [
  walker({ path: [[0, 300], [0.3, 236], [0.5, 236], [1, 110]], ground: 100, height: 42, coat: [176, 44, 52] }),
  walker({ path: [[0, 20], [1, 300]], ground: 108, coat: [40, 84, 150], skin: [140, 96, 70] }),
  walker({ path: [[0.35, -20], [1, 130]], ground: 112, height: 34, coat: [232, 184, 40] }),
  car({ path: [[0.02, 370], [0.48, -60]], ground: 144, colour: [222, 224, 228] }),
  car({ path: [[0.6, 370], [1.05, -60]], ground: 144, colour: [36, 120, 132] }),
  car({ path: [[0.3, -60], [0.78, 370]], ground: 174, colour: [196, 72, 36] }),
];
