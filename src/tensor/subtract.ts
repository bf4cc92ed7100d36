import { mismatch } from './checks.js';
import { checkTensor, describeSize, type Tensor } from './tensor.js';

/** A − B */
export function subtract(a: Tensor, b: Tensor): Tensor {
  checkTensor('A', a);
  checkTensor('B', b);
  if (describeSize(a) !== describeSize(b)) throw mismatch('B', `the size of A, ${describeSize(a)}`, describeSize(b));
  const difference = { ...a, real: a.real.map((value, at) => value - b.real[at]) };
  if (!a.imaginary && !b.imaginary) return difference;
  return { ...difference, imaginary: a.real.map((_, at) => (a.imaginary?.[at] ?? 0) - (b.imaginary?.[at] ?? 0)) };
}
