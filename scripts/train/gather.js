// Runs clips through the built pipeline, and writes what the classifier would be given for some of their frames.
// Standard input is a JSON list of { input, options, frames, out }. examples.py reads the files.
import { readFileSync, writeFileSync } from 'node:fs';
import { planSolve } from '../../dist/jobs/plan.js';
import { withSession } from '../../dist/jobs/session.js';
import { NO_BLOBS } from '../../dist/solver/blobs.js';
import { planesBytes } from '../../dist/solver/mcur/image/planes.js';
import { addNeighbours, compare } from '../../dist/solver/mcur/segmentation/comparison.js';
import { detect } from '../../dist/solver/mcur/segmentation/detect.js';

function allTiles(heap, columns, rows) {
  const list = heap.i32(heap.temporary(4 * columns * rows), columns * rows);
  list.forEach((_, at) => (list[at] = (at % columns) | (Math.floor(at / columns) << 16)));
  return { columns, rows, address: list.byteOffset, count: list.length };
}

for (const { input, options, frames, out } of JSON.parse(readFileSync(0, 'utf8'))) {
  const records = [];
  // With one thread, this stands in for the classifier.
  detect.run = (heap, job, at) => {
    const { index, sample, luma, neighbours } = job.frames[at];
    if (!sample || !frames.includes(index)) return NO_BLOBS;
    const comparison = compare(heap, job.scene, sample, luma);
    const { lumas, halves, frameNoise, lightChange } = comparison;
    addNeighbours(heap, comparison, neighbours, allTiles(heap, halves.width / 8, halves.height / 8));
    const header = Int32Array.of(index, luma.height, luma.width, frameNoise, lightChange);
    const planes = [lumas, halves].map((each) => Buffer.from(heap.u8(each.address, planesBytes(each))));
    records.push(Buffer.from(header.buffer), ...planes);
    return NO_BLOBS;
  };
  const plan = await planSolve({ ...options, threads: 1 });
  const request = { wanted: { background: false, mask: true }, async onFrame() {} };
  await withSession(input, plan, (session) => session.solve(request));
  writeFileSync(out, Buffer.concat(records));
}
