import { describe, expect, it } from 'vitest';
import { indexFrames } from '../../dist/media/sources/seek.js';
import { colourFrames, createContext, encode, range, read, scratch } from './helpers.js';

const STRETCHES = [
  [0, 1],
  [23, 37],
  [50, 55],
  [71, 80],
];
const file = scratch();
const H264 = '-c:v libx264 -pix_fmt yuv420p -g 10 -sc_threshold 0';

describe('an excerpt', () => {
  it.each([
    ['h264.mp4', H264],
    ['open-groups.mkv', `${H264} -x264-params open-gop=1`],
    ['mpeg2.ts', '-c:v mpeg2video -g 10 -bf 2 -sc_threshold 1000000000'],
    ['vp9.webm', '-c:v libvpx-vp9 -pix_fmt yuv420p -g 10 -deadline realtime'],
  ])('of %s has the pictures, numbers and times of the whole', async (name, options) => {
    const path = encode(file(name), options, colourFrames(80));
    const index = await indexFrames({ args: ['-i', `file:${path}`] }, createContext());
    const whole = await read(path);
    const expectFrames = ({ pictures, ...given }, numbers) => {
      expect(given).toMatchObject({ numbers, times: numbers.map((number) => whole.times[number]) });
      expect(pictures.every(({ data }, at) => Buffer.compare(data, whole.pictures[numbers[at]].data) === 0)).toBe(true);
    };
    const listed = STRETCHES.flatMap(([first, end]) => range(end - first, first));
    expectFrames(await read(path, { excerpt: { index, stretches: STRETCHES } }), listed);
    const keys = index.keys.filter((key) => key >= 35);
    expect(keys.length).toBeGreaterThanOrEqual(4);
    expectFrames(await read(path, { excerpt: { index, stretches: [[35, 80]], keysOnly: true } }), keys);
  });

  it('is refused where the frames are not those of the packets', async () => {
    const path = encode(file('clip.mp4'), H264, colourFrames(40));
    const index = await indexFrames({ args: ['-i', `file:${path}`] }, createContext());
    index.times[25] += 0.01;
    await expect(read(path, { excerpt: { index, stretches: [[20, 30]] } })).rejects.toThrow('packets at frame 25');
  });
});
