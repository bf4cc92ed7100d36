// Shapes live on a stage of 320 × 180 units, whatever the frame's size. Each has its bounds, a signed distance
// (negative inside), and a colour that is [r, g, b] or a function of the point.

const STAGE = { width: 320, height: 180 };

export function box(left, top, width, height, colour, radius = 0) {
  const distance = (x, y) => {
    const across = Math.abs(x - left - width / 2) - width / 2 + radius;
    const along = Math.abs(y - top - height / 2) - height / 2 + radius;
    return Math.hypot(Math.max(across, 0), Math.max(along, 0)) + Math.min(Math.max(across, along), 0) - radius;
  };
  return { bounds: [left, top, left + width, top + height], distance, colour };
}

/** A thick line with round ends. */
export function limb(x0, y0, x1, y1, radius, colour) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const distance = (x, y) => {
    const share = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1));
    return Math.hypot(x - x0 - share * dx, y - y0 - share * dy) - radius;
  };
  const low = [Math.min(x0, x1) - radius, Math.min(y0, y1) - radius];
  return { bounds: [...low, Math.max(x0, x1) + radius, Math.max(y0, y1) + radius], distance, colour };
}

export const disc = (x, y, radius, colour) => limb(x, y, x, y, radius, colour);

export const shade = (colour, gain) => colour.map((level) => level * gain);

const clamp = (share) => Math.min(1, Math.max(0, share));

/** Calls `visit(pixel, coverage, x, y)` for every pixel that the shape touches. `blur` softens its edge. */
export function cover({ width, height }, { bounds, distance }, blur, visit) {
  const [unitX, unitY] = [STAGE.width / width, STAGE.height / height];
  const edge = Math.max(unitX, unitY) + blur;
  const [firstColumn, lastColumn] = [(bounds[0] - edge) / unitX, (bounds[2] + edge) / unitX];
  const [firstRow, lastRow] = [(bounds[1] - edge) / unitY, (bounds[3] + edge) / unitY];
  for (let row = Math.max(0, Math.floor(firstRow)); row < Math.min(height, lastRow); row++) {
    for (let column = Math.max(0, Math.floor(firstColumn)); column < Math.min(width, lastColumn); column++) {
      const [x, y] = [(column + 0.5) * unitX, (row + 0.5) * unitY];
      const coverage = clamp(0.5 - distance(x, y) / edge);
      if (coverage > 0) visit(row * width + column, coverage, x, y);
    }
  }
}

/** Paints a shape over `rgb`, and records in `opacity` how much of each pixel has been covered. */
export function paint(size, rgb, shape, opacity) {
  cover(size, shape, 0, (pixel, coverage, x, y) => {
    const colour = typeof shape.colour === 'function' ? shape.colour(x, y) : shape.colour;
    for (let channel = 0; channel < 3; channel++) {
      rgb[3 * pixel + channel] += coverage * (colour[channel] - rgb[3 * pixel + channel]);
    }
    if (opacity) opacity[pixel] += coverage * (1 - opacity[pixel]);
  });
}
