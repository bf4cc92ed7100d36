import { peakSignalToNoise } from './background.js';

/** The shares of rods and of cones in the eye, by which brightness and colour are weighed. */
const [RODS, CONES] = [0.9449, 0.0551];

/**
 * The colour image quality measure of Yalman and Ertürk (2013), for two RGB frames: a weighted mean of the PSNRs of
 * Y = ⌊(R + 2G + B) / 4⌋, U = max(0, R − G) and V = max(0, B − G).
 */
export function colourQuality(estimate: Uint8Array, truth: Uint8Array): number {
  let [ofY, ofU, ofV] = [0, 0, 0];
  for (let at = 0; at < truth.length; at += 3) {
    const green = estimate[at + 1];
    const trueGreen = truth[at + 1];
    ofY +=
      (((estimate[at] + 2 * green + estimate[at + 2]) >> 2) - ((truth[at] + 2 * trueGreen + truth[at + 2]) >> 2)) ** 2;
    ofU += (Math.max(0, estimate[at] - green) - Math.max(0, truth[at] - trueGreen)) ** 2;
    ofV += (Math.max(0, estimate[at + 2] - green) - Math.max(0, truth[at + 2] - trueGreen)) ** 2;
  }
  const [y, u, v] = [ofY, ofU, ofV].map((squared) => peakSignalToNoise(squared, truth.length / 3));
  return RODS * y + (CONES * (u + v)) / 2;
}
