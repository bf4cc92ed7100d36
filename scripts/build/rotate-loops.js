// V8 hoists work out of a loop only from code that runs before every exit. A `for` loop tests at its top, so its
// vector constants and other invariants are made anew in each turn. Testing at the bottom lets V8 hoist them.

function parse(text) {
  const open = [[]];
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|[()]|[^\s()]+/g)) {
    if (token === '(') open.push([]);
    else if (token === ')') open.at(-2).push(open.pop());
    else open.at(-1).push(token);
  }
  return open[0][0];
}

const print = (node) => (Array.isArray(node) ? `(${node.map(print).join(' ')})` : node);

/** (loop L (if TEST (then BODY (br L)))) becomes (if TEST (then (loop L BODY (br_if L TEST)))). */
function rotate(node) {
  if (!Array.isArray(node)) return node;
  const parts = node.map(rotate);
  const [kind, label, content] = parts;
  if (kind !== 'loop' || parts.length !== 3 || content[0] !== 'if' || content.length !== 3) return parts;
  const [, test, [, ...body]] = content;
  const repeatsAtEnd = print(body.pop()) === `(br ${label})`;
  if (!repeatsAtEnd || [test, body].flat(Infinity).includes(label)) return parts;
  return ['if', test, ['then', ['loop', label, ...body, ['br_if', label, test]]]];
}

/** Takes and gives a module in the WebAssembly text format, as Binaryen writes it. */
export function rotateLoops(text) {
  return print(rotate(parse(text)));
}
