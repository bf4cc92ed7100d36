export type Ratio = [numerator: number, denominator: number];

/** The simplest fraction within a billionth or so of `value`, by continued fractions: 29.97002997 is 30000/1001. */
export function toRatio(value: number): Ratio {
  let [previous, ratio]: Ratio[] = [
    [1, 0],
    [Math.floor(value), 1],
  ];
  for (let rest = value % 1; Math.abs(ratio[0] / ratio[1] - value) > 1e-9 * value; rest = (1 / rest) % 1) {
    const whole = Math.floor(1 / rest);
    const next: Ratio = [whole * ratio[0] + previous[0], whole * ratio[1] + previous[1]];
    if (ratio[0] > 0 && Math.max(...next) > 1e6) break;
    [previous, ratio] = [ratio, next];
  }
  return ratio;
}
