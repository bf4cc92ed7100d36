// Light is smooth, so what shows in only a cell or two is an object. Cells are four float32, as `measureCells` writes them.

function medianOfThree(a: v128, b: v128, c: v128): v128 {
  return f32x4.pmax(f32x4.pmin(a, b), f32x4.pmin(f32x4.pmax(a, b), c));
}

/** Along one line of cells that are `step` bytes apart, with its ends repeated. */
function filterLine(first: usize, count: i32, step: i32): void {
  let a = v128.load(first);
  let b = a;
  let c = a;
  let d = v128.load(first + min(1, count - 1) * step);
  for (let at = 0; at < count; at++) {
    const e = v128.load(first + min(at + 2, count - 1) * step);
    const low = f32x4.pmax(f32x4.pmin(a, b), f32x4.pmin(d, e));
    const high = f32x4.pmin(f32x4.pmax(a, b), f32x4.pmax(d, e));
    v128.store(first + at * step, f32x4.shuffle(medianOfThree(low, high, c), c, 0, 1, 2, 7));
    a = b;
    b = c;
    c = d;
    d = e;
  }
}

/** Replaces each cell's three log gains by the median of five along its row, and then along its column. */
export function medianOfCells(light: usize, columns: i32, rows: i32): void {
  for (let row = 0; row < rows; row++) filterLine(light + 16 * row * columns, columns, 16);
  for (let column = 0; column < columns; column++) filterLine(light + 16 * column, rows, 16 * columns);
}
