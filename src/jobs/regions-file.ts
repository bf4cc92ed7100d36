// The file of --regions, as the report saves it and as people edit it.
import { dirname, isAbsolute, join } from 'node:path';
import jsonc, { type Node, type ParseError } from 'jsonc-parser';
import { UsageError } from '../errors.js';
import { fileError } from '../media/faults.js';
import { readText } from '../media/formats/text.js';
import { numbersIn, parsePolygon } from './guides/polygon.js';
import type { SolveOptions, Unchecked } from './options.js';
import { checkArenas, checkLine, checkName, checkPixelSize, checkRegion, gridOf, listOf } from './tracking-options.js';
import { path as checkPath } from './values.js';

const KEYS = ['roi', 'exclude', 'zones', 'lines', 'arenas', 'pixelSize'];

type Regions = Record<'roi' | 'exclude' | 'zone' | 'line', string[]> & Pick<SolveOptions, 'arenas' | 'pixelSize'>;

/** Comments and a comma after the last item are let pass. */
function parse(text: string, file: string): Node {
  const errors: ParseError[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length === 0 && tree) return tree;
  const [{ offset, error }] = errors;
  const key = jsonc
    .getLocation(text, offset)
    .path.filter((step) => typeof step === 'string' && step)
    .join('.');
  const fault = jsonc
    .printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  const line = text.slice(0, offset).split(/\r\n?|\n/).length;
  const hint = /[“”'‘’]/.test(text[offset] ?? '') ? '; put names and text in straight double quotes' : '';
  throw new UsageError(`${file}: ${key ? `${key}: ` : ''}line ${line} is not JSON (${fault})${hint}`);
}

/** In the order of the file. JSON.parse would sort names that are numbers, and hide a key that is there twice. */
function entriesOf(node: Node, where: string, expected: string): [key: string, value: Node][] {
  if (node.type !== 'object') throw new UsageError(`${where}: expected ${expected}`);
  const entries = node.children!.map(({ children }): [string, Node] => [children![0].value, children![1]]);
  const twice = entries.find(([key], at) => entries.findIndex(([other]) => other === key) < at);
  if (twice) throw new UsageError(`${where}: ${twice[0]} is there twice; keep one`);
  return entries;
}

/** Corners may come as pairs. Whatever is no list of numbers is left as its text, for the message. */
function valueOf(node: Node): unknown {
  const value: unknown = jsonc.getNodeValue(node);
  if (typeof value !== 'object' || value === null) return value;
  const numbers = Array.isArray(value) ? numbersIn(String(value)) : undefined;
  return numbers ?? { toString: () => JSON.stringify(value) };
}

function readRegionsFile(path: string): Regions {
  let text: string;
  try {
    text = readText(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
  const file = `--regions ${path}`;
  const besideFile = (image: string): string => (isAbsolute(image) ? image : join(dirname(path), image));
  const region = (where: string, value: unknown): string => {
    const checked = checkRegion(where, value);
    return parsePolygon(checked) ? checked : besideFile(checked);
  };
  const regions: Regions = { roi: [], exclude: [], zone: [], line: [] };
  for (const [key, node] of entriesOf(parse(text, file), file, `an object with any of ${KEYS.join(', ')}`)) {
    const where = `${file}: ${key}`;
    if (!KEYS.includes(key)) throw new UsageError(`${where} is no key; expected ${KEYS.join(', ')}`);
    if (node.type === 'null' || node.children?.length === 0) continue;
    if (key === 'roi' || key === 'exclude') {
      const isCorner = (item: Node): boolean =>
        item.type === 'number' || (item.children?.length === 2 && item.children[0].type === 'number');
      const items = node.type === 'array' && !isCorner(node.children![0]) ? node.children! : [node];
      regions[key] = items.map((item) => region(where, valueOf(item)));
    } else if (key === 'zones' || key === 'lines') {
      const check = key === 'zones' ? region : checkLine;
      regions[key === 'zones' ? 'zone' : 'line'] = entriesOf(
        node,
        where,
        'an object such as {"name": [10, 20, 30, 40]}',
      ).map(([name, item]) => `${checkName(where, name)}=${check(`${where}.${name}`, valueOf(item))}`);
    } else if (key === 'arenas') {
      const arenas = checkArenas(where, valueOf(node));
      regions.arenas = arenas === 'auto' || gridOf(arenas) ? arenas : besideFile(arenas);
    } else {
      checkPixelSize(where, valueOf(node));
      regions.pixelSize = node.value;
    }
  }
  return regions;
}

/** The options with those of their --regions file. Lists are joined, and a single value gives way to its flag. */
export function addRegions<Options extends Unchecked<SolveOptions>>(options: Options): Options {
  const file = readRegionsFile(checkPath('--regions', options.regions));
  const lists = (['roi', 'exclude', 'zone', 'line'] as const).map((name) => {
    const items = [...file[name], ...(options[name] === undefined ? [] : listOf(options[name]))];
    return [name, items.length > 0 ? items : undefined];
  });
  return {
    ...options,
    ...Object.fromEntries(lists),
    arenas: options.arenas ?? file.arenas,
    pixelSize: options.pixelSize ?? file.pixelSize,
  };
}
