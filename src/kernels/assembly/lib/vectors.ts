// Operations on float32 vectors of any length.

export function sumLanes(lanes: v128): f32 {
  const halves = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

/** sum + a · b in each lane. */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

export function dot(a: usize, b: usize, length: usize): f32 {
  const end = length << 2;
  let even = f32x4.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= end; at += 32) {
    even = addProduct(even, v128.load(a + at), v128.load(b + at));
    odd = addProduct(odd, v128.load(a + at, 16), v128.load(b + at, 16));
  }
  let sum = sumLanes(f32x4.add(even, odd));
  for (; at < end; at += 4) sum += load<f32>(a + at) * load<f32>(b + at);
  return sum;
}

/** target += factor · source */
export function addScaled(target: usize, source: usize, factor: f32, length: usize): void {
  const end = length << 2;
  const factors = f32x4.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= end; at += 16) {
    v128.store(target + at, addProduct(v128.load(target + at), factors, v128.load(source + at)));
  }
  for (; at < end; at += 4) store<f32>(target + at, load<f32>(target + at) + factor * load<f32>(source + at));
}

/** target = factor · source */
export function scale(target: usize, source: usize, factor: f32, length: usize): void {
  const end = length << 2;
  const factors = f32x4.splat(factor);
  let at: usize = 0;
  for (; at + 16 <= end; at += 16) v128.store(target + at, f32x4.mul(factors, v128.load(source + at)));
  for (; at < end; at += 4) store<f32>(target + at, factor * load<f32>(source + at));
}

/** (a, b) = (cosine · a − sine · b, sine · a + cosine · b) */
export function rotate(a: usize, b: usize, cosine: f32, sine: f32, length: usize): void {
  const end = length << 2;
  const cosines = f32x4.splat(cosine);
  const sines = f32x4.splat(sine);
  let at: usize = 0;
  for (; at + 16 <= end; at += 16) {
    const first = v128.load(a + at);
    const second = v128.load(b + at);
    v128.store(a + at, f32x4.sub(f32x4.mul(cosines, first), f32x4.mul(sines, second)));
    v128.store(b + at, f32x4.add(f32x4.mul(sines, first), f32x4.mul(cosines, second)));
  }
  for (; at < end; at += 4) {
    const first = load<f32>(a + at);
    const second = load<f32>(b + at);
    store<f32>(a + at, cosine * first - sine * second);
    store<f32>(b + at, sine * first + cosine * second);
  }
}

/** Four bytes as f32. */
export function loadLevels(bytes: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(bytes))));
}

/** Rounds lanes under 2²² by adding 1.5 · 2²³, after which the integer stands in the low bits. A conversion is far slower. */
export function roundLanes(values: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, magic), magic);
}

/** Each lane held within ±limit. */
export function clip(values: v128, limit: v128): v128 {
  return f32x4.pmin(f32x4.pmax(values, f32x4.neg(limit)), limit);
}
