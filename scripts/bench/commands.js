// What the speed and memory benchmarks run, and the inputs that they make. They need Linux, and ffmpeg on PATH.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const FFMPEG = ['ffmpeg', '-v', 'error', '-nostdin', '-y'];
export const X264 = ['-an', '-c:v', 'libx264', '-preset', 'veryfast', '-pix_fmt', 'yuv420p'];

const scratchFolder = mkdtempSync(join(tmpdir(), 'mcur-bench-'));
process.on('exit', () => rmSync(scratchFolder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));
export const scratch = (name) => join(scratchFolder, name);

export const ffmpeg = (...flags) => ({ argv: [...FFMPEG, ...flags] });
export const decode = (video) => ffmpeg('-i', video, '-an', '-f', 'null', '-');
export const transcode = (video) => ffmpeg('-i', video, ...X264, scratch('transcoded.mp4'));

const separate = (input, flags) => [process.execPath, here('../../bin/mcur.js'), 'separate', input, '-q', ...flags];
export const mcurMasks = (input, ...flags) => ({ argv: separate(input, ['--stdout', 'mask', ...flags]) });
export const mcurRun = (input, ...flags) => ({
  argv: separate(input, ['--json', '--force', '--out', scratch('run'), ...flags]),
  prints: true,
});

export const mcurEvents = (input) => ({
  argv: [process.execPath, here('../../bin/mcur.js'), 'events', input, '-q', '--force', '--out', scratch('events')],
});
export const mcurLive = (input, ...size) => ({
  argv: [process.execPath, here('live.js'), input, ...size],
  prints: true,
});

const peer = (script, flags, env) => ({ argv: [PYTHON, here(script), ...flags], env, prints: true, timesItself: true });
export const opencv = (subtractor, video) => peer('peers/opencv.py', [subtractor, video]);
// OpenBLAS is left to choose its own kernels.
const blas = (threads) => ({
  OPENBLAS_NUM_THREADS: threads,
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
});
export const numpyRecipe = (video, threads) => peer('peers/recipe.py', [video], blas(threads));
export const bareNode = { argv: [process.execPath, '-e', '0'] };

/** Pinned, since decoders start threads of their own. Every program here sizes its pool by the cores it may use. */
export function onOneCore(command) {
  const [, core] = /^Cpus_allowed_list:\s+(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'));
  return { ...command, argv: ['taskset', '-c', core, ...command.argv] };
}

/** Makes a scratch file with ffmpeg, once. */
export function prepare(name, ...flags) {
  if (!existsSync(scratch(name))) execFileSync(FFMPEG[0], [...FFMPEG.slice(1), ...flags, scratch(name)]);
  return scratch(name);
}

/** The first `frames` of a video at another size, as H.264. */
export function resized(video, width, height, frames) {
  const flags = ['-i', video, '-frames:v', String(frames), '-s', `${width}x${height}`, ...X264];
  return prepare(`${width}x${height}-${frames}.mp4`, ...flags);
}

/** Ten minutes of a still, noisy view at 1080p and 4 Mbit/s, which a box crosses for 3 s in every 30. */
export function night(video) {
  const view = '[0]trim=end_frame=1,scale=1920:1080,loop=-1:1,setpts=N/25/TB,fps=25[view]';
  const visit = "[view][1]overlay=x='(t-20)*680-120':y=500,noise=alls=5:allf=t";
  const inputs = ['-i', video, '-f', 'lavfi', '-i', 'color=0x303050:s=120x300:r=25'];
  const part = prepare(
    'visit.mp4',
    ...inputs,
    '-filter_complex',
    `${view};${visit}`,
    '-t',
    '30',
    ...X264,
    '-b:v',
    '4M',
    '-g',
    '50',
  );
  return prepare('night.mp4', '-stream_loop', '19', '-i', part, '-c', 'copy');
}

export function findData(folder) {
  const paths = {
    clip: 'clips/one-by-one-person-detection.mp4',
    highway: 'sbi/HighwayII/input.mkv',
    outdoor: 'cdnet/highway/input',
    tree: 'scenes/fixed/fall/input.mp4',
    zoom: 'scenes/moving/zoomInZoomOut/input.mp4',
    square: process.env.VTEST ?? '/usr/share/doc/opencv-doc/examples/data/vtest.avi',
  };
  const find = (name) => {
    const path = resolve(folder, paths[name]);
    if (!existsSync(path)) throw new Error(`${path} is missing: see docs/benchmarks.md for the data`);
    return path;
  };
  // A section needs only the inputs that it asks for.
  return new Proxy({}, { get: (_, name) => find(name) });
}

export function describeMachine() {
  const [, version] = /version (\S+)/.exec(execFileSync('ffmpeg', ['-version'], { encoding: 'utf8' }));
  return `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}, ffmpeg ${version}`;
}
