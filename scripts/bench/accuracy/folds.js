// Chooses, for each case, weights that were trained neither on it nor on the footage that it is made from.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { loadBuild } from './builds.js';

const FOLDS = JSON.parse(readFileSync(new URL('../../train/folds.json', import.meta.url), 'utf8'));

/** The cases that are made from each real clip and are not named after it. */
const MADE_FROM = {
  highway:
    /^upsets\/(black-start|gray-start|mostly-black|lost-packets|cuts)|^moving\/(one-pass|zoom)|^held-out-\w+\/(static|dawn|cuts|rain|tilt|handheld)|^staged/,
  office: /^upsets\/(black-middle|cuts)|^held-out-upsets\/(white-middle|blinded)|^staged/,
  pedestrians:
    /^upsets\/(exposure-jump|blinded|lights-out|infrared|knock|cuts)|^subjects\/(clock|rain)|^moving\/(sweep|handheld)|^staged/,
  IBMtest2: /^held-out-\w+\/(blue-start|fade|lights-out|knock|cuts|lost-packets|clock|sweep|zoom)|^staged/,
};

/** `first` saw no real clip, and `all` saw every one. */
function weightsFor(group, name) {
  const isSource = (clip) => name.split(' ')[0] === clip || MADE_FROM[clip]?.test(`${group}/${name}`);
  const folds = [...FOLDS.keys()].filter((fold) => FOLDS[fold].some((path) => isSource(basename(path))));
  return ['all', `fold-${folds[0]}`][folds.length] ?? 'first';
}

/** Gives a function from a case to its build. Without training's `work` folder, every case gets the shipped weights. */
export function buildsByFold(changes, work) {
  const builds = {};
  return ({ group, name }) => {
    const weights = work && join(work, `${weightsFor(group, name)}.bin`);
    return (builds[weights] ??= loadBuild(changes, weights));
  };
}
