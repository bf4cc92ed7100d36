// A camera's card, with a file of each kind that a report has to tell apart.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { visitsY4m, writeVisits } from '../outputs/visits.js';

export const ODD_NAME = `<img src=x onerror=alert(1)> 'b" & $c`;

export function writeFiles(folder, files) {
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
}

export function writeCard(cwd) {
  writeFiles(join(cwd, 'CARD'), {
    '9MEDIA/IMG_0001.y4m': visitsY4m(30),
    '9MEDIA/IMG_0002.AVI': 'no video',
    '9MEDIA/IMG_0003.y4m': visitsY4m(30).subarray(0, -100),
    '10MEDIA/IMG_0001.THM': '',
    '10MEDIA/._IMG_0001.MP4': '',
    '10MEDIA/IMG_0002.JPG': '',
    [`${ODD_NAME}.y4m`]: visitsY4m(150),
  });
  writeVisits(
    join(cwd, 'CARD/10MEDIA/IMG_0001.MP4'),
    '-c:v libx264 -crf 12 -an -metadata creation_time=2024-06-15T21:03:00Z',
  );
}
