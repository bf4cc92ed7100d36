// Makes dist/bundle, which bin/mcur.js runs: one CommonJS file with its bytecode. Loading a hundred ES modules, on
// each thread, would take as long as separating a short clip does. The library stays unbundled.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import esbuild from 'esbuild';

const FOLDER = 'dist/bundle';
/** The packages that nearly every run needs. The others are loaded from node_modules when their time comes. */
const BUNDLED_PACKAGES = ['commander', 'csv-stringify'];

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** A worker cannot load a task's module by its URL here, so it starts with every task defined. */
function entry() {
  const modules = readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.js'));
  const withTasks = modules.filter((name) => readFileSync(`dist/${name}`, 'utf8').includes('= defineTask('));
  const required = (name) => `require(${JSON.stringify(`./${name}`)})`;
  return `
    exports.main = () => ${required('cli/main.js')}.main();
    exports.work = () => [${[...withTasks, 'kernels/worker.js'].map(required)}];`;
}

const versionAsConstant = {
  name: 'version',
  setup: (build) =>
    build.onLoad({ filter: /dist[\\/]version\.js$/ }, () => ({
      contents: `export const VERSION = '${manifest.version}';`,
    })),
};

/** V8 compiles a function when it first runs, so the bytecode is taken from short runs. Each adds to the last. */
function saveBytecode() {
  const header = Buffer.from('YUV4MPEG2 W32 H24 F25:1 Cmono XCOLORRANGE=FULL\n');
  const frame = (time) => Buffer.from(Array.from({ length: 32 * 24 }, (_, at) => ((at * at) % 97) + ((at * time) % 5)));
  const frames = Array.from({ length: 90 }, (_, time) => [Buffer.from('FRAME\n'), frame(time)]);
  const cwd = mkdtempSync(join(tmpdir(), 'mcur-build-'));
  const starter = `const bundle = require(${JSON.stringify(resolve(FOLDER, 'load.js'))});
    process.on('exit', bundle.saveBytecode);
    bundle.main();`;
  try {
    writeFileSync(join(cwd, 'start.cjs'), starter);
    writeFileSync(join(cwd, 'clip.y4m'), Buffer.concat([header, ...frames.flat()]));
    for (const method of ['mcur', 'mcur-paper']) {
      const flags = `separate clip.y4m --method ${method} --emit model,mask.y4m --threads 1`.split(' ');
      const { status, stderr } = spawnSync(process.execPath, ['start.cjs', ...flags], { cwd });
      if (status !== 0) console.warn(`A trial run of ${method} failed:\n${stderr}`);
    }
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** `assets` are the files that modules read from beside themselves. */
export async function bundleCommand(assets) {
  const { outputFiles } = await esbuild.build({
    stdin: { contents: entry(), resolveDir: 'dist' },
    write: false,
    minifyWhitespace: true,
    lineLimit: 200,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name)),
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: {
      js: `(function (exports, require, bundlePath) { 'use strict';
        const bundleUrl = require('node:url').pathToFileURL(bundlePath).href;`,
    },
    footer: { js: '})' },
    plugins: [versionAsConstant],
  });
  mkdirSync(FOLDER);
  // Pure ASCII is read without decoding. esbuild leaves regular expressions as they are.
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(`${FOLDER}/mcur.js`, outputFiles[0].text.replace(/[\u0080-\uffff]/g, escaped));
  const notices = BUNDLED_PACKAGES.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
  writeFileSync(`${FOLDER}/LICENSES.txt`, notices.join('\n\n'));
  writeFileSync(`${FOLDER}/package.json`, '{ "type": "commonjs" }\n');
  writeFileSync(`${FOLDER}/worker.js`, "require('./load.js').work();\n");
  copyFileSync('scripts/build/load.cjs', `${FOLDER}/load.js`);
  for (const asset of assets) copyFileSync(asset, `${FOLDER}/${basename(asset)}`);
  saveBytecode();
}
