import { UsageError } from '../../errors.js';
import { realPath } from '../runs/earlier-run.js';
import { runFolderOf } from '../runs/naming.js';
import { optional, shard } from '../values.js';

const IGNORES_CASE = process.platform === 'darwin' || process.platform === 'win32';

/**
 * The inputs that fall to this process. Throws if any two would share a folder: those of other shards count too,
 * since they may be running elsewhere.
 */
export function selectInputs(inputs: string[], template: string, shardOption: unknown): string[] {
  const { index, count } = optional('--shard', shardOption, shard) ?? { index: 0, count: 1 };
  const owners = new Map<string, string>();
  for (const input of inputs.length > 1 ? inputs : []) {
    const folder = runFolderOf(input, template);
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
  return inputs.filter((_, position) => position % count === index);
}
