// Animals that look alike and walk through each other, with their true places.
import { hash } from '../../scene/random.js';

export const ARENA = { width: 320, height: 240, fps: 25 };

/** For each frame, each animal's place and heading. They start apart, wander, and turn away from the walls. */
export function walk(seed, frames, count = 4) {
  const { width, height } = ARENA;
  const animals = Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * (index + 0.3 * hash(index, 0, seed))) / count;
    const [x, y] = [width / 2 + 90 * Math.cos(angle), height / 2 + 90 * Math.sin(angle)];
    return { x, y, heading: angle + Math.PI, turn: 0, speed: 1.5 + 1.5 * hash(index, 1, seed) };
  });
  return Array.from({ length: frames }, (_, frame) =>
    animals.map((animal, index) => {
      const [outX, outY] = [(animal.x - width / 2) / (width / 2), (animal.y - height / 2) / (height / 2)];
      const home = Math.atan2(-outY, -outX) - animal.heading;
      const nearWall = Math.hypot(outX, outY) > 0.6 && Math.cos(home) < 0.7;
      animal.turn = 0.9 * animal.turn + 0.03 * (hash(index, frame + 2, seed) - 0.5);
      animal.heading += animal.turn + (nearWall ? 0.12 * Math.sign(Math.sin(home)) : 0);
      animal.x += animal.speed * Math.cos(animal.heading);
      animal.y += animal.speed * Math.sin(animal.heading);
      return { x: animal.x, y: animal.y, heading: animal.heading };
    }),
  );
}

/** Sets the pixels of an ellipse of 24 × 12 for each animal. */
export function paint(data, animals, level) {
  for (const { x, y, heading } of animals) {
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    for (let row = Math.max(0, Math.floor(y - 12)); row <= Math.min(ARENA.height - 1, y + 12); row++) {
      for (let column = Math.max(0, Math.floor(x - 12)); column <= Math.min(ARENA.width - 1, x + 12); column++) {
        const [along, across] = [(column - x) * cos + (row - y) * sin, (row - y) * cos - (column - x) * sin];
        if ((along / 12) ** 2 + (across / 6) ** 2 <= 1) data[row * ARENA.width + column] = level;
      }
    }
  }
  return data;
}

/** How often two animals touch, and how often one that stands apart has another number than when it last did. */
export function countSwaps(truth, objectsByFrame) {
  const [numbers, touching] = [new Map(), new Set()];
  let [swaps, crossings] = [0, 0];
  const distance = (a, x, y) => Math.hypot(a.x - x, a.y - y);
  for (const [frame, animals] of truth.entries()) {
    for (const [index, animal] of animals.entries()) {
      const gaps = animals.map((other) => (other === animal ? Infinity : distance(animal, other.x, other.y)));
      for (const [other, gap] of gaps.slice(0, index).entries()) {
        if (gap < 12 && !touching.has(`${index} ${other}`) && touching.add(`${index} ${other}`)) crossings++;
        if (gap > 30) touching.delete(`${index} ${other}`);
      }
      const found = objectsByFrame[frame].find(({ cx, cy }) => distance(animal, cx, cy) < 6);
      if (Math.min(...gaps) < 30 || !found) continue;
      if ((numbers.get(index) ?? found.track) !== found.track) swaps++;
      numbers.set(index, found.track);
    }
  }
  return { swaps, crossings };
}
