/** The value with `share` of `count` float64 below it, by Hoare's selection. It reorders them. */
export function selectQuantile(values: usize, count: i32, share: f64): f64 {
  const wanted = values + 8 * min(count - 1, <i32>(share * count));
  for (let first = values, last = values + 8 * (count - 1); first < last;) {
    const pivot = load<f64>(wanted);
    let low = first;
    let high = last;
    while (low <= high) {
      while (load<f64>(low) < pivot) low += 8;
      while (load<f64>(high) > pivot) high -= 8;
      if (low > high) break;
      const value = load<f64>(low);
      store<f64>(low, load<f64>(high));
      store<f64>(high, value);
      low += 8;
      high -= 8;
    }
    if (high < wanted) first = low;
    if (wanted < low) last = high;
  }
  return load<f64>(wanted);
}
