// Loads the product, or a copy of it with other tuning or other weights.
import { cpSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { scratch } from '../commands.js';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

function patchedCopy(changes, weights) {
  const root = mkdtempSync(scratch('tuned-'));
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(root, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'));
  if (weights) cpSync(weights, join(root, 'dist/solver/mcur/segmentation/classifier.bin'));
  for (const change of changes) {
    const [, stage, name, value] = /^(\w+)\.(\w+)=(.+)$/.exec(change) ?? [];
    const path = join(root, `dist/solver/mcur/${stage}/tuning.js`);
    const [source, declaration] = [readFileSync(path, 'utf8'), new RegExp(`(?<=export const ${name} = )[^;]+`)];
    if (!declaration.test(source)) throw new Error(`${stage} has no tuning named ${name}`);
    writeFileSync(path, source.replace(declaration, value));
  }
  return root;
}

/** Each change is written `stage.NAME=value`. `weights` is a file that stands in for the classifier's. */
export async function loadBuild(changes = [], weights = undefined) {
  const root = changes.length > 0 || weights ? patchedCopy(changes, weights) : ROOT;
  const load = (name) => import(pathToFileURL(join(root, `dist/${name}.js`)));
  return Object.assign({}, ...(await Promise.all(['frames/convert', 'jobs/plan', 'jobs/session'].map(load))));
}
