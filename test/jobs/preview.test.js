import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { frameBytes } from '../../dist/frames/picture.js';
import { FramePicker } from '../../dist/outputs/figures/picker.js';
import { Series } from '../../dist/outputs/figures/series.js';
import { snapshot } from '../../dist/outputs/figures/snapshot.js';
import { drawText } from '../../dist/outputs/figures/typeface.js';
import { expandRanges, FrameNumbers } from '../../dist/jobs/runs/frame-numbers.js';
import { PreviewCollector } from '../../dist/outputs/preview.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { range, scratch } from '../cli/harness.js';
import { project, succeed } from '../cli/scoring.js';

it('picks busy frames that lie apart, with few copies however long the clip', () => {
  const picker = new FramePicker();
  const events = [100_000, 350_000, 600_000, 900_000];
  let copies = 0;
  for (let frame = 0; frame < 1e6; frame++) {
    const busy = events.some((start) => frame >= start && frame < start + 30_000);
    picker.offer(busy ? 0.2 : 0.01, () => (copies++, frame));
  }
  expect(picker.pick(4).map((frame, index) => Math.floor((frame - events[index]) / 30_000))).toEqual([0, 0, 0, 0]);
  expect(copies).toBeLessThan(200);
});

it('keeps the mean and a spike of one frame in a bounded series', () => {
  const series = new Series();
  for (let frame = 0; frame < 1e5; frame++) series.add(frame, frame === 77_777 ? 1e5 + 1 : 1);
  expect(series.bins.length).toBeLessThanOrEqual(1024);
  expect([series.mean, Math.max(...series.bins.map(({ high }) => high))]).toEqual([2, 1e5 + 1]);
});

it('keeps frame numbers as a few ranges', () => {
  const numbers = new FrameNumbers();
  const given = [...range(1000, 3, 2), 5000, 5001, 5002, 9000];
  for (const number of given) numbers.add(number);
  expect([numbers.toJSON().length, [...expandRanges(numbers.toJSON())]]).toEqual([3, given]);
});

it('shrinks each plane of a large frame', () => {
  const format = { width: 1601, height: 7, layout: 'yuv420' };
  const data = new Uint8Array(frameBytes(format))
    .fill(1)
    .fill(2, 1601 * 7)
    .fill(3, 1601 * 7 + 801 * 4);
  const planes = [534 * 3, 267 * 2, 267 * 2].flatMap((length, plane) => Array(length).fill(plane + 1));
  expect(snapshot({ ...format, data })).toEqual({ ...format, width: 534, height: 3, data: Uint8Array.from(planes) });
});

it('never takes text as markup', () => {
  for (const text of ['</text><image href="x"/>&', '<script>映像\0']) {
    expect(drawText(text, 0, 0, { size: 10 })).not.toMatch(/<image|<script|&[^#]|&#0;/);
  }
});

it.each([
  [1, 1],
  [2000, 2],
  [2, 2000],
])('draws one frame of %i × %i', async (width, height) => {
  const path = join(scratch(), 'preview.png');
  const format = { width, height, layout: 'rgb' };
  const flat = (colour) => ({ ...format, data: Uint8Array.from(range(3 * width * height), (at) => colour[at % 3]) });
  const [input, background] = [flat([250, 10, 20]), flat([10, 250, 20])];
  const collector = new PreviewCollector(format, new Workspace(1).heap);
  collector.add(
    {
      stamp: { number: 7, time: 0 },
      shot: { index: 0, view: 0 },
      input,
      background,
      mask: new Uint8Array(width * height),
      foreground: 0,
    },
    0,
  );
  await collector.write(path, {
    title: '<a & "b">\uffff映像',
    subtitle: 'x'.repeat(500),
    warnings: range(5).map(String),
  });
  const pixels = await sharp(path).raw().toBuffer();
  for (const { data } of [input, background]) expect(pixels.includes(data.subarray(0, 3))).toBe(true);
});

it('is the same on a machine with no fonts', async () => {
  const cwd = await project();
  writeFileSync(join(cwd, 'fonts.conf'), '<fontconfig/>');
  await succeed(cwd, 'separate clip.y4m --method median --emit preview -o with');
  const env = { FONTCONFIG_FILE: join(cwd, 'fonts.conf') };
  expect((await succeed(cwd, 'separate clip.y4m --method median --emit preview -o without', { env })).lines).toEqual(
    [],
  );
  expect(readFileSync(join(cwd, 'with/preview.png')).equals(readFileSync(join(cwd, 'without/preview.png')))).toBe(true);
});
