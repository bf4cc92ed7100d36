import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decode, FFMPEG, readJson, ROOT, scratch } from '../cli/harness.js';

// What npm tells the scripts that it runs would point a nested npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(MCUR_|npm_(package|lifecycle|config_(local_)?prefix))/.test(name)),
);
const run = (cwd, program, args, extra) =>
  execFileSync(program, args, { cwd, env: { ...env, ...extra }, encoding: 'utf8' });

const CONSUMER = `
import { evaluate, McurError, type Picture, separate, type RunRecord } from 'mcur';
declare const console: { log(text: string): void };

const [width, height] = [32, 24];
const frame: Picture = { width, height, layout: 'gray', data: new Uint8Array(width * height).fill(90) };
const inMemory = await separate(Array.from({ length: 20 }, () => frame), { rank: 2 });
const record: RunRecord = await separate('street.mp4', { emit: ['model'], out: 'from-library' });
const scores = await evaluate(record.out, { gt: 'background.mp4' });
// @ts-expect-error The options are typed.
const refused = await separate('street.mp4', { method: 'magic' }).catch((error: unknown) => error instanceof McurError);
console.log(JSON.stringify({ level: inMemory.plate.data[0], frames: record.frames, age: scores.age, refused }));
`;

function installInEmptyFolder(source, ...flags) {
  const project = scratch();
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  const quietly = ['--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'];
  // FFMPEG_BIN keeps ffmpeg-static from downloading, so the packaged build is the one that gets used.
  run(project, 'npm', ['install', ...quietly, ...flags, source], { FFMPEG_BIN: FFMPEG });
  for (const name of ['street.mp4', 'background.mp4']) copyFileSync(join(ROOT, 'fixtures', name), join(project, name));
  return project;
}

function expectMainJobToRun(project) {
  const PATH = join(project, 'only-node');
  mkdirSync(PATH);
  symlinkSync(process.execPath, join(PATH, 'node'));
  const mcur = (...args) => run(project, join(project, 'node_modules/.bin/mcur'), args, { PATH });
  mcur('separate', 'street.mp4', '--M', 'dct', '--rank', '5');
  expect(JSON.parse(mcur('eval', '--gt', 'background.mp4', '--json')).age).toBeLessThan(5);

  const folder = join(project, 'mcur-out/street');
  const { frames, width, height, outputs } = readJson(folder, 'run.json');
  expect(outputs).toHaveLength(7);
  for (const video of ['background.mp4', 'foreground.mp4', 'mask.mkv']) {
    expect(decode(join(folder, video)).length).toBe(frames * width * height);
  }
  expect(readFileSync(join(folder, 'eval.csv'), 'utf8').trim().split('\n')).toHaveLength(frames + 1);

  mcur('events', 'street.mp4', '-o', 'scan', '--report');
  const page = readFileSync(join(project, 'scan/report/index.html'), 'utf8');
  for (const part of ['main.js', 'main.css'])
    expect(page.includes(readFileSync(join(ROOT, 'dist/page', part), 'utf8'))).toBe(true);
  expect(page).toMatch(/"reel":"report-media\/\w+\/reel\.mp4"/);
}

test('installed from a tarball without scripts, it runs with no ffmpeg on PATH, and TypeScript can import it', () => {
  const packed = scratch();
  const tarball = run(ROOT, 'npm', ['pack', '--silent', '--pack-destination', packed]).trim().split('\n').at(-1);
  const project = installInEmptyFolder(join(packed, tarball), '--ignore-scripts');
  // Only an install script is sure to make the packaged ffmpeg executable.
  chmodSync(run(project, process.execPath, ['-p', "require('@ffmpeg-installer/ffmpeg').path"]).trim(), 0o644);
  expectMainJobToRun(project);
  expect(existsSync(join(project, 'node_modules/mcur/recipes/slurm.sh'))).toBe(true);

  writeFileSync(join(project, 'consumer.ts'), CONSUMER);
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', lib: ['es2022'], types: [] };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['consumer.ts'] }));
  run(project, join(ROOT, 'node_modules/.bin/tsc'), []);
  const { age, ...rest } = JSON.parse(run(project, process.execPath, ['consumer.js']));
  expect(rest).toEqual({ level: 90, frames: 120, refused: true });
  expect(age).toBeLessThan(5);
});

test('installed from a git URL, it builds itself and runs with no ffmpeg on PATH', () => {
  expectMainJobToRun(installInEmptyFolder(`git+file://${ROOT.replace(/\/$/, '')}`));
});
