// The light on each cell of a thumbnail, against the same cell of the plate. Thumbnails have 1 or 3 planes of
// 4·columns × 4·rows bytes. A cell's light is four float32: the log gains of R, G and B, and a weight.
import { dotQuads, sumQuads } from '../lib/cells';
import { logLanes } from '../lib/logarithm';

function brightness(pixels: usize, planeStep: usize): v128 {
  const outer = i8x16.avgr_u(v128.load(pixels), v128.load(pixels + 2 * planeStep));
  return i8x16.avgr_u(outer, v128.load(pixels + planeStep));
}

function cellMeans(sums: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(1.0 / 16));
}

function sumPairs(pixels: usize): v128 {
  return i16x8.extadd_pairwise_i8x16_u(v128.load(pixels));
}

function offsetMeans(pixels: usize, width: usize, offsets: v128): v128 {
  const top = i16x8.add(sumPairs(pixels), sumPairs(pixels + width));
  const bottom = i16x8.add(sumPairs(pixels + 2 * width), sumPairs(pixels + 3 * width));
  return f32x4.add(cellMeans(i32x4.extadd_pairwise_i16x8_s(i16x8.add(top, bottom))), offsets);
}

function logGains(frame: usize, plate: usize, width: usize, offsets: v128): v128 {
  return logLanes(f32x4.div(offsetMeans(frame, width, offsets), offsetMeans(plate, width, offsets)));
}

/** The variance of the residual along a ramp of 0 to 3, whose mean is 1.5 and variance 1.25. */
function rampVariance(frameSums: v128, plateSums: v128, gain: v128, residualMean: v128): v128 {
  const moment = f32x4.sub(cellMeans(frameSums), f32x4.mul(gain, cellMeans(plateSums)));
  const covariance = f32x4.sub(moment, f32x4.mul(residualMean, f32x4.splat(1.5)));
  return f32x4.mul(f32x4.mul(covariance, covariance), f32x4.splat(0.8));
}

/**
 * Per cell, light = ln((mean frame + offset) / (mean plate + offset)) by channel. With g that ratio for brightness,
 * (R + 2G + B) / 4, and r = frame − g·plate, `facts` gets four arrays, each of `columns · rows + 4` float32:
 * misfit = std(r), texture = g·std(plate), level = mean frame + offset, and tilt = the std of r's best-fitting plane.
 * Light scales texture, so its misfit is noise and tilt. An object's is as large as the texture it hides or brings.
 */
export function measureCells(
  frame: usize,
  plate: usize,
  columns: i32,
  rows: i32,
  channels: i32,
  offset: f32,
  light: usize,
  facts: usize,
): void {
  const width: usize = 4 * columns;
  const planeStep: usize = channels == 3 ? 16 * columns * rows : 0;
  const offsets = f32x4.splat(offset);
  const zero = i32x4.splat(0);
  const factStep = 4 * (columns * rows + 4);
  const ramp = i32x4.splat(0x03020100);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column += 4) {
      const x = frame + 4 * row * width + 4 * column;
      const p = plate + 4 * row * width + 4 * column;
      let sumX = zero;
      let sumP = zero;
      let sumXX = zero;
      let sumPP = zero;
      let sumXP = zero;
      let acrossX = zero;
      let acrossP = zero;
      let upX = zero;
      let upP = zero;
      for (let line: usize = 0; line < 4; line++) {
        const seen = brightness(x + line * width, planeStep);
        const known = brightness(p + line * width, planeStep);
        // Adding the sum so far at each line weighs the lines by 3, 2, 1 and 0.
        upX = i32x4.add(upX, sumX);
        upP = i32x4.add(upP, sumP);
        acrossX = i32x4.add(acrossX, dotQuads(seen, ramp));
        acrossP = i32x4.add(acrossP, dotQuads(known, ramp));
        sumX = i32x4.add(sumX, sumQuads(seen));
        sumP = i32x4.add(sumP, sumQuads(known));
        sumXX = i32x4.add(sumXX, dotQuads(seen, seen));
        sumPP = i32x4.add(sumPP, dotQuads(known, known));
        sumXP = i32x4.add(sumXP, dotQuads(seen, known));
      }
      const meanX = cellMeans(sumX);
      const meanP = cellMeans(sumP);
      const gain = f32x4.div(f32x4.add(meanX, offsets), f32x4.add(meanP, offsets));
      const varianceX = f32x4.sub(cellMeans(sumXX), f32x4.mul(meanX, meanX));
      const expected = f32x4.mul(f32x4.sub(cellMeans(sumPP), f32x4.mul(meanP, meanP)), f32x4.mul(gain, gain));
      const shared = f32x4.mul(f32x4.sub(cellMeans(sumXP), f32x4.mul(meanX, meanP)), gain);
      const unexplained = f32x4.sub(f32x4.add(varianceX, expected), f32x4.add(shared, shared));
      const cell = row * columns + column;
      const mean = f32x4.sub(meanX, f32x4.mul(gain, meanP));
      const tilt = f32x4.add(rampVariance(acrossX, acrossP, gain, mean), rampVariance(upX, upP, gain, mean));
      const fact = facts + 4 * cell;
      v128.store(fact, f32x4.sqrt(f32x4.pmax(unexplained, zero)));
      v128.store(fact + factStep, f32x4.sqrt(f32x4.pmax(expected, zero)));
      v128.store(fact + 2 * factStep, f32x4.add(meanX, offsets));
      v128.store(fact + 3 * factStep, f32x4.sqrt(tilt));

      const red = logGains(x, p, width, offsets);
      const green = planeStep ? logGains(x + planeStep, p + planeStep, width, offsets) : red;
      const blue = planeStep ? logGains(x + 2 * planeStep, p + 2 * planeStep, width, offsets) : red;
      const early = f32x4.shuffle(red, green, 0, 4, 1, 5);
      const late = f32x4.shuffle(red, green, 2, 6, 3, 7);
      v128.store(light + 16 * cell, f32x4.shuffle(early, blue, 0, 1, 4, 4));
      v128.store(light + 16 * cell, f32x4.shuffle(early, blue, 2, 3, 5, 5), 16);
      v128.store(light + 16 * cell, f32x4.shuffle(late, blue, 0, 1, 6, 6), 32);
      v128.store(light + 16 * cell, f32x4.shuffle(late, blue, 2, 3, 7, 7), 48);
    }
  }
}

/**
 * Gives a huge misfit to each cell in which a quarter of the frame's pixels are at `white` or above in some channel
 * where the plate's are well below it, since they say only that the light is at least so bright. Gives the number of such cells.
 */
export function hideClippedCells(
  frame: usize,
  plate: usize,
  columns: i32,
  rows: i32,
  channels: i32,
  white: u8,
  misfits: usize,
): i32 {
  const width = 4 * columns;
  const limit = i8x16.splat(white);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column += 4) {
      let clipped = i8x16.splat(0);
      for (let line = 0; line < 4; line++) {
        let any = i8x16.splat(0);
        for (let channel = 0; channel < channels; channel++) {
          const at = (4 * (channel * rows + row) + line) * width + 4 * column;
          const isWhite = i8x16.ge_u(v128.load(frame + at), limit);
          any = v128.or(any, v128.andnot(isWhite, i8x16.ge_u(v128.load(plate + at), i8x16.splat(white - 16))));
        }
        clipped = i8x16.sub(clipped, any);
      }
      if (!v128.any_true(clipped)) continue;
      const lanes = i32x4.bitmask(i32x4.gt_s(sumQuads(clipped), i32x4.splat(3)));
      for (let lane = 0; lane < min(4, columns - column); lane++) {
        if (((lanes >> lane) & 1) == 0) continue;
        store<f32>(misfits + 4 * (row * columns + column + lane), 1000);
        count++;
      }
    }
  }
  return count;
}
