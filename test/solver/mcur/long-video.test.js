// What happens only after the first 2,048 frames, which the first plate is taken from.
import { expect, test } from 'vitest';
import { separate } from '../../../dist/index.js';
import { hash } from '../../../scripts/scene/random.js';
import { largeErrors, mean, meanError } from './scenes.js';

const [WIDTH, HEIGHT] = [96, 64];
const paint = (levelAt) =>
  new Uint8Array(
    Uint8ClampedArray.from({ length: WIDTH * HEIGHT }, (_, at) => levelAt(at % WIDTH, Math.floor(at / WIDTH))).buffer,
  );
const ground = (x, y) => 110 + 30 * hash(x >> 1, y >> 1, 0);
const grain = (x, y, index) => hash(x, y, index + 1) + hash(y, x, -index) - 1;
const inBox = (x, y) => x >= 32 && x < 60 && y >= 20 && y < 44;

function run(count, levelAt, options) {
  const frames = Array.from({ length: count }, (_, index) => paint((x, y) => levelAt(x, y, index)));
  const pictures = frames.map((data) => ({ width: WIDTH, height: HEIGHT, layout: 'gray', data }));
  return separate(pictures, { threads: 1, ...options });
}

const shares = ({ metrics }, first, end) => mean(metrics.slice(first, end).map(({ foreground }) => foreground));

test('something that leaves after the sampled stretch leaves no lasting ghost', async () => {
  const levelAt = (x, y, index) => (inBox(x, y) && index < 2200 ? 30 : ground(x, y)) + 2 * grain(x, y, index);
  const result = await run(2600, levelAt, { absorb: 'never' });
  expect(largeErrors(result.background[2100].data, paint(ground))).toBeGreaterThan(0.1);
  expect(largeErrors(result.background[2599].data, paint(ground))).toBe(0);
  expect(shares(result, 2500, 2600)).toBe(0);
});

test('a corner that grows noisy late gets higher thresholds, and the rest keeps finding objects', async () => {
  const isObject = (x, y, index) => index >= 4300 && Math.abs(x - 70) < 8 && Math.abs(y - 10 - (index - 4300) / 2) < 6;
  const levelAt = (x, y, index) =>
    (isObject(x, y, index) ? 55 : ground(x, y)) + (x < 32 && index >= 2060 ? 24 : 2) * grain(x, y, index);
  const { mask } = await run(4380, levelAt, { emit: ['mask'] });
  const truth = paint((x, y) => 255 * isObject(x, y, 4350));
  expect(largeErrors(mask[4350].data, truth)).toBeLessThan(0.005);
  expect(mask[4350].data[35 * WIDTH + 70]).toBe(255);
});

test('a plate taken in dim light is renewed once the scene is bright', async () => {
  const light = (index) => 0.15 + 0.85 * Math.min(1, Math.max(0, (index - 2100) / 100));
  const levelAt = (x, y, index) => ground(x, y) * light(index) + grain(x, y, index);
  const { background } = await run(2700, levelAt, { absorb: 300, emit: ['background'] });
  // The dim plate's whole levels, brightened, would be off by this much.
  const brightened = paint((x, y) => Math.round(0.15 * ground(x, y)) / 0.15);
  expect(meanError(brightened, paint(ground))).toBeGreaterThan(1.5);
  expect(meanError(background[2699].data, paint(ground))).toBeLessThan(1);
});
