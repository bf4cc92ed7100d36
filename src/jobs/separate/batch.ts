import { basename, dirname, join, parse, relative, resolve } from 'node:path';
import { UsageError } from '../../errors.js';
import { realPath } from '../runs/earlier-run.js';
import { fillTemplate, runFolderOf } from '../runs/naming.js';
import { optional, shard } from '../values.js';
import { findVideos } from './video-folder.js';

const IGNORES_CASE = process.platform === 'darwin' || process.platform === 'win32';

/** One input of a batch. */
export interface Member {
  input: string;
  /** For a video that was found in a folder: that folder, and the place that its run takes in the mirrored tree. */
  found?: { root: string; place: string };
}

/** A folder of videos stands for each of them. */
export function membersOf(input: string, onWarning?: (message: string) => void): Member[] {
  const videos = findVideos(input, onWarning);
  if (videos.length === 0) return [{ input }];
  const stemOf = (video: string): string => join(dirname(video), parse(video).name);
  const counts = new Map<string, number>();
  for (const stem of videos.map((video) => stemOf(video).toLowerCase())) counts.set(stem, (counts.get(stem) ?? 0) + 1);
  return videos.map((video) => {
    // Two that differ only in their extensions keep those.
    const named = counts.get(stemOf(video).toLowerCase()) === 1 ? stemOf(video) : video;
    return { input: video, found: { root: input, place: relative(input, named) } };
  });
}

/** Where the tree of a folder's runs begins. Without `{name}`, several folders still get one each. */
function treeOf(root: string, template: string, isAlone: boolean): string {
  const names = { name: basename(resolve(root)) || 'input', parent: basename(dirname(resolve(root))) };
  return fillTemplate(isAlone || template.includes('{name}') ? template : join(template, '{name}'), names);
}

export class Batch {
  /** Whether all its inputs come from one folder. */
  private readonly root?: string;

  constructor(
    readonly members: Member[],
    private readonly template: string,
  ) {
    const root = members[0].found?.root;
    if (members.every(({ found }) => found?.root === root)) this.root = root;
  }

  /** False for one input that was named by itself. */
  get isSeveral(): boolean {
    return this.members.length > 1 || this.root !== undefined;
  }

  /** The folder that holds all the runs, or the one run. */
  get home(): string {
    const { root, template } = this;
    if (root !== undefined) return treeOf(root, template, true);
    return template.includes('{') ? dirname(template.replace(/\{.*/s, 'name')) : template;
  }

  /** What a report calls it. */
  get title(): string {
    return basename(resolve(this.root ?? (this.isSeveral ? dirname(this.members[0].input) : this.members[0].input)));
  }

  folderOf({ input, found }: Member): string {
    const { template, root } = this;
    return found ? join(treeOf(found.root, template, root !== undefined), found.place) : runFolderOf(input, template);
  }

  /**
   * The inputs that fall to this process. Throws if any two would share a folder: those of other shards count too,
   * since they may be running elsewhere.
   */
  select(shardOption: unknown): Member[] {
    const { members, template } = this;
    const { index, count } = optional('--shard', shardOption, shard) ?? { index: 0, count: 1 };
    const owners = new Map<string, string>();
    for (const member of members.length > 1 ? members : []) {
      const [{ input }, folder] = [member, this.folderOf(member)];
      const key = IGNORES_CASE ? realPath(folder).toLowerCase() : realPath(folder);
      const owner = owners.get(key);
      if (owner === input) throw new UsageError(`${input} is given twice; list each input once`);
      if (owner !== undefined) {
        const remedy = template.includes('{name}')
          ? "add {parent} to --out, as in 'out/{parent}/{name}', or run them apart"
          : "put {name} in --out, as in 'out/{name}'";
        throw new UsageError(`${owner} and ${input} would share the folder ${folder}; ${remedy}`);
      }
      owners.set(key, input);
    }
    return members.filter((_, position) => position % count === index);
  }
}
