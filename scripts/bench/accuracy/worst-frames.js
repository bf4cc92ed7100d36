// A sheet of the worst frames of a case, each above a map of its errors: red is too much, and blue too little.
import sharp from 'sharp';

const COLUMNS = 5;

function errorMap(pixels, signedError, grayAt) {
  const rgb = new Uint8ClampedArray(3 * pixels);
  for (let pixel = 0; pixel < pixels; pixel++) {
    const [error, gray] = [signedError(pixel), grayAt(pixel)];
    rgb.set([gray + Math.max(0, error), gray, gray + Math.max(0, -error)], 3 * pixel);
  }
  return rgb;
}

function backgroundErrors({ width, height, data }, expected) {
  const channels = data.length / (width * height);
  return errorMap(
    width * height,
    (pixel) => 12 * (data[channels * pixel] - expected[channels * pixel]),
    () => 0,
  );
}

function maskErrors(mask, labels) {
  const wrong = (pixel) =>
    labels[pixel] === 255 || labels[pixel] <= 50 ? mask[pixel] - (labels[pixel] === 255 ? 255 : 0) : 0;
  return errorMap(mask.length, wrong, (pixel) => (wrong(pixel) ? 0 : mask[pixel] / 2));
}

/** Keeps the worst frame of each fifth of the scored frames, so that one bad moment does not fill the sheet. */
export class WorstFrames {
  constructor({ labels, background }) {
    const scored = (labels ?? background ?? []).map((frame) => !labels || frame.some((label) => label !== 85));
    [this.first, this.end] = [scored.indexOf(true), scored.lastIndexOf(true) + 1];
    this.columns = [];
  }

  see = ({ index, error, picture, background, expected, mask, labels }) => {
    const column = Math.floor((COLUMNS * (index - this.first)) / (this.end - this.first));
    if (column < 0 || column >= COLUMNS || error <= this.columns[column]?.error) return;
    const map = labels ? maskErrors(mask, labels) : backgroundErrors(background, expected);
    this.columns[column] = { error, tiles: [picture().data, map] };
  };

  async save(path, plate, truePlate) {
    const { width, height } = plate;
    const columns = this.columns.map(({ tiles }) => tiles);
    if (truePlate)
      columns.push([
        errorMap(
          plate.data.length,
          () => 0,
          (pixel) => plate.data[pixel],
        ),
        backgroundErrors(plate, truePlate),
      ]);
    const tiles = columns.flatMap((column, across) =>
      column.map((data, down) => ({
        input: Buffer.from(data),
        raw: { width, height, channels: 3 },
        left: across * width,
        top: down * height,
      })),
    );
    await sharp({ create: { width: columns.length * width, height: 2 * height, channels: 3, background: 'black' } })
      .composite(tiles)
      .toFile(path);
  }
}
