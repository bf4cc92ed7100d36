// Tells an object from the place that an object has left. Images are 1 or 3 planes of `count` bytes.

function contrast(image: usize, count: i32, channels: i32, inside: i32, outside: i32): i32 {
  let sum = 0;
  for (let plane = image; plane < image + channels * count; plane += count) {
    sum += abs(<i32>load<u8>(plane + inside) - <i32>load<u8>(plane + outside));
  }
  return sum;
}

/**
 * For each region of `stable`, given as the runs of `labelRuns`, four integers at its index in `sums`, which must
 * start as zeros. Over each step from the region to a pixel outside `changed`: the contrast in `plate`, the contrast
 * in `rival`, and the number of such steps. Last, the number of steps into other changed pixels, which show nothing.
 * A step is measured from its own start to one pixel beyond its end, since edges are blurred.
 */
export function outlineContrasts(
  runs: usize,
  runCount: i32,
  stable: usize,
  changed: usize,
  plate: usize,
  rival: usize,
  width: i32,
  height: i32,
  channels: i32,
  sums: usize,
): void {
  const count = width * height;
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const y = load<i32>(run);
    const total = sums + 16 * load<i32>(run, 12);
    for (let x = load<i32>(run, 4); x < load<i32>(run, 8); x++) {
      const at = y * width + x;
      for (let side = 0; side < 4; side++) {
        const step = side == 0 ? -1 : side == 1 ? 1 : side == 2 ? -width : width;
        const room = side == 0 ? x : side == 1 ? width - 1 - x : side == 2 ? y : height - 1 - y;
        if (room == 0 || load<u8>(stable + at + step)) continue;
        let found = i32x4(0, 0, 0, 1);
        if (!load<u8>(changed + at + step)) {
          const beyond = at + (room > 1 && !load<u8>(changed + at + 2 * step) ? 2 : 1) * step;
          found = i32x4(
            contrast(plate, count, channels, at, beyond),
            contrast(rival, count, channels, at, beyond),
            1,
            0,
          );
        }
        v128.store(total, i32x4.add(v128.load(total), found));
      }
    }
  }
}
