import FFT from 'fft.js';

/** Replaces complex values, with each real part followed by its imaginary part, with their unscaled DFT. */
export type Fourier = (values: Float64Array) => void;

function powerOfTwo(size: number): Fourier {
  if (size === 1) return () => {};
  const plan = new FFT(size);
  const result = new Float64Array(2 * size);
  return (values) => {
    plan.transform(result, values);
    values.set(result);
  };
}

/** Multiplies the first complex values by `factors`, in place. */
export function multiplyEach(values: Float64Array, factors: Float64Array): void {
  for (let at = 0; at < factors.length; at += 2) {
    const real = values[at];
    values[at] = real * factors[at] - values[at + 1] * factors[at + 1];
    values[at + 1] = real * factors[at + 1] + values[at + 1] * factors[at];
  }
}

/** The complex numbers exp(i · angle(k)) for k under `count`. */
export function phases(count: number, angle: (index: number) => number): Float64Array {
  return new Float64Array(2 * count).map((_, at) => (at % 2 === 0 ? Math.cos : Math.sin)(angle(at >> 1)));
}

/** The DFT of any size. Bluestein's identity nk = (n² + k² − (k − n)²) / 2 makes it a convolution, which can be padded. */
export function fourier(size: number): Fourier {
  if (Number.isInteger(Math.log2(size))) return powerOfTwo(size);
  const padded = 2 ** Math.ceil(Math.log2(2 * size - 1));
  const transform = powerOfTwo(padded);
  const angle = (index: number): number => (Math.PI * ((index * index) % (2 * size))) / size;
  const chirp = phases(size, (index) => -angle(index));
  const filter = phases(padded, (index) => angle(Math.min(index, padded - index)));
  transform(filter);
  const work = new Float64Array(2 * padded);
  return (values) => {
    work.fill(0).set(values);
    multiplyEach(work, chirp);
    transform(work);
    multiplyEach(work, filter);
    // A second forward transform is the inverse, read backwards.
    transform(work);
    for (let at = 0; at < 2 * size; at++) values[at] = work[2 * ((padded - (at >> 1)) % padded) + (at % 2)] / padded;
    multiplyEach(values, chirp);
  };
}
