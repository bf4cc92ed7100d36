export type Rgb = readonly [red: number, green: number, blue: number];

/** Bright enough for a dark scene and deep enough for a light one. Neighbours differ most. */
const TRACK_COLOURS: Rgb[] = [
  [255, 87, 34],
  [0, 160, 255],
  [255, 200, 0],
  [200, 70, 255],
  [0, 200, 100],
  [255, 70, 150],
  [0, 215, 215],
  [160, 210, 0],
];

export const trackColour = (track: number): Rgb => TRACK_COLOURS[track % TRACK_COLOURS.length];

export const cssColour = (colour: Rgb): string => `rgb(${colour.map(Math.round).join(',')})`;

/** It grows lighter all the way, so it also reads in gray. */
export const HEAT_COLOURS: Rgb[] = [
  [60, 20, 140],
  [160, 40, 140],
  [235, 90, 70],
  [255, 175, 40],
  [255, 250, 150],
];

/** `heat` is from 0 to 1. */
export function heatColour(heat: number): number[] {
  const place = heat * (HEAT_COLOURS.length - 1);
  const below = Math.min(HEAT_COLOURS.length - 2, Math.floor(place));
  return HEAT_COLOURS[below].map(
    (level, channel) => level + (place - below) * (HEAT_COLOURS[below + 1][channel] - level),
  );
}
