import { roundLanes } from './vectors';

/** ln x for positive lanes, to about 1e-6: x = 2ᵉ·m with m near 1, and ln m = 2 atanh((m − 1)/(m + 1)). */
export function logLanes(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const one = f32x4.splat(1);
  const z = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const square = f32x4.mul(z, z);
  let series = f32x4.add(f32x4.splat(2.0 / 3), f32x4.mul(square, f32x4.splat(0.4)));
  series = f32x4.add(f32x4.splat(2), f32x4.mul(square, series));
  return f32x4.add(f32x4.mul(z, series), f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)));
}

/** eˣ for |x| < 80, to a relative 1e-5: x = k ln 2 + r, and a Taylor series in r. */
export function expLanes(x: v128): v128 {
  const power = f32x4.nearest(f32x4.mul(x, f32x4.splat(Mathf.LOG2E)));
  const rest = f32x4.sub(x, f32x4.mul(power, f32x4.splat(Mathf.LN2)));
  let series = f32x4.splat(1.0 / 120);
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1.0 / 24));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1.0 / 6));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(0.5));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1));
  series = f32x4.add(f32x4.mul(series, rest), f32x4.splat(1));
  return i32x4.add(series, i32x4.shl(roundLanes(power), 23));
}
