// Remakes fixtures/ from the generated scene. Needs ffmpeg on PATH.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { createScene } from './scene/scene.js';

const { width, height, frames: count, plate, frame } = createScene();
const frames = Array.from({ length: count }, (_, index) => frame(index));

function writeVideo(file, pictures, quality) {
  const options = `-v error -y -f rawvideo -pix_fmt rgb24 -s ${width}x${height} -r 25 -i pipe:0
    -sws_flags +accurate_rnd+full_chroma_int -pix_fmt yuv420p -colorspace smpte170m -color_range tv
    -c:v libx264 -preset veryslow -threads 1 ${quality} -movflags +faststart`.split(/\s+/);
  execFileSync('ffmpeg', [...options, file], { input: Buffer.concat(pictures) });
}

process.chdir(fileURLToPath(new URL('../fixtures', import.meta.url)));
const [inputs, backgrounds] = ['input', 'background'].map((name) => frames.map((drawn) => drawn[name]));
writeVideo('street.mp4', inputs, '-crf 18');
writeVideo('background.mp4', backgrounds, '-crf 11 -tune psnr');
await sharp(plate, { raw: { width, height, channels: 3 } })
  .png({ compressionLevel: 9, adaptiveFiltering: true })
  .toFile('background.png');

rmSync('groundtruth', { recursive: true, force: true });
mkdirSync('groundtruth');
for (const [index, { labels }] of frames.entries()) {
  await sharp(labels, { raw: { width, height, channels: 1 } })
    .toColourspace('b-w')
    .png({ compressionLevel: 9 })
    .toFile(`groundtruth/gt${String(index).padStart(6, '0')}.png`);
}
