// Prints the seconds that each mask of a live run takes, without decoding, as JSON: live.js VIDEO WIDTH HEIGHT
import { execFileSync } from 'node:child_process';
import { separateStream } from '../../dist/index.js';

const [video, ...size] = process.argv.slice(2);
const [width, height] = size.map(Number);
const flags = ['-v', 'error', '-i', video, '-f', 'rawvideo', '-pix_fmt', 'yuvj420p', '-'];
const decoded = execFileSync('ffmpeg', flags, { maxBuffer: 2 ** 31 });
const bytes = 1.5 * width * height;
const frames = Array.from({ length: decoded.length / bytes }, (_, index) => ({
  width,
  height,
  layout: 'yuv420',
  data: decoded.subarray(index * bytes, (index + 1) * bytes),
}));

const each = [];
let last = performance.now();
for await (const { frame } of separateStream(frames, { live: true, emit: ['mask'] })) {
  const now = performance.now();
  each[frame] = (now - last) / 1000;
  last = now;
}
console.log(JSON.stringify({ each }));
