// Reads seeded mutations of the files that it is given, and prints what went wrong and the memory that it took.
// fuzz.test.js runs it as a process of its own, so that memory and time can be capped.
import { readFileSync, writeFileSync } from 'node:fs';
import { McurError } from '../../dist/errors.js';
import { frameBytes } from '../../dist/frames/picture.js';
import { withModel } from '../../dist/jobs/runs/model-reader.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { containerDamage } from '../../dist/media/formats/container-damage.js';
import { timeTaken } from '../../dist/media/formats/exif.js';
import { parseImageHeader } from '../../dist/media/formats/image-header.js';
import { openInput } from '../../dist/media/input.js';

const RUNS = 150;
const EXTREMES = [0, 1, 255, 8191, 65_535, 2 ** 24, 2 ** 28, 2 ** 31 - 1, 2 ** 32 - 1];
/** A mutation may state a larger picture, which is then rightly given its memory. */
const MOST_PIXELS = 2 ** 20;

let state = 7;
const below = (count) => (state = (state * 48_271) % (2 ** 31 - 1)) % count;

function mutated(original) {
  const bytes = Buffer.from(original);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    // Headers and directories lie at the ends.
    const near = below(Math.min(400, bytes.length - 4));
    const at = below(2) ? near : bytes.length - 4 - near;
    if (below(2)) bytes[at] = below(2) ? below(256) : 48 + below(10);
    else bytes.writeUInt32LE(EXTREMES[below(EXTREMES.length)], at - (at % 2));
  }
  return below(8) ? bytes : bytes.subarray(0, below(bytes.length));
}

const { heap } = new Workspace(1);
const into = heap.allocateBytes(3 * MOST_PIXELS);
const context = {
  workspace: { heap },
  threads: 1,
  warn() {},
  ffmpeg() {
    throw new McurError('only ffmpeg could read it');
  },
};

async function readWhole(path, bytes) {
  parseImageHeader(bytes);
  timeTaken(bytes);
  containerDamage({ size: bytes.length, readAt: (at, to) => (at < bytes.length ? bytes.copy(to, 0, at) : 0) }, 'avi');
  if (path.endsWith('.npz')) return withModel(path, undefined, async () => {});
  const input = await openInput(path, { levels: { low: 0, high: 255 } }, context);
  const size = frameBytes(input.format);
  while (size <= MOST_PIXELS && (await input.read(into.subarray(0, size))));
  await input.close();
}

const [faults, counts] = [[], { read: 0, refused: 0 }];
for (const path of process.argv.slice(2)) {
  const original = readFileSync(path);
  for (let run = 0; run < RUNS; run++) {
    const bytes = run === 0 ? original : mutated(original);
    writeFileSync(path, bytes);
    try {
      await readWhole(path, bytes);
      counts.read++;
    } catch (error) {
      counts.refused++;
      const isClear = error instanceof McurError && error.message.includes(path) && !error.message.includes('\n');
      if (!isClear && !/only ffmpeg/.test(error.message)) faults.push(`${path}, run ${run}: ${error.stack}`);
    }
  }
}
console.log(JSON.stringify({ faults, ...counts, mebibytes: process.resourceUsage().maxRSS / 1024 }));
