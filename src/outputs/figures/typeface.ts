import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import opentype from 'opentype.js';

export interface TextStyle {
  size: number;
  bold?: boolean;
  colour?: string;
  align?: 'start' | 'middle' | 'end';
  /** Longer text loses its middle. */
  maxWidth?: number;
}

const INK = '#1c2128';
export const FAINT_INK = '#59636e';

const fonts = new Map<number, opentype.Font>();

function fontFor({ bold }: TextStyle): opentype.Font {
  const weight = bold ? 700 : 400;
  let font = fonts.get(weight);
  if (!font) {
    const file = createRequire(import.meta.url).resolve(`@fontsource/arimo/files/arimo-latin-${weight}-normal.woff`);
    font = opentype.parse(new Uint8Array(readFileSync(file)).buffer);
    fonts.set(weight, font);
  }
  return font;
}

function advance(letter: string, style: TextStyle): number {
  const font = fontFor(style);
  const glyph = font.charToGlyph(letter);
  return glyph.index > 0 ? ((glyph.advanceWidth ?? 0) * style.size) / font.unitsPerEm : style.size;
}

function measure(letters: string[], style: TextStyle): number {
  return letters.reduce((width, letter) => width + advance(letter, style), 0);
}

export const textWidth = (text: string, style: TextStyle): number => measure(shorten([...text], style), style);

function shorten(letters: string[], style: TextStyle): string[] {
  let shown = letters;
  for (let keep = letters.length >> 1; keep > 0 && measure(shown, style) > (style.maxWidth ?? Infinity); keep--) {
    shown = [...letters.slice(0, keep), '…', ...letters.slice(-keep)];
  }
  return shown;
}

/**
 * SVG for one line of text with its baseline at `y`. Servers often have no fonts, so letters are drawn as outlines.
 * Text in scripts that our font lacks is left to the system's fonts, as character references, which are never markup.
 */
export function drawText(text: string, x: number, y: number, style: TextStyle): string {
  const { size, bold, colour = INK, align = 'start' } = style;
  const font = fontFor(style);
  const letters = shorten([...text.normalize().replace(/[\p{Cc}\p{Cs}\p{Cn}]/gu, ' ')], style);
  if (letters.some((letter) => font.charToGlyph(letter).index === 0)) {
    const references = letters.map((letter) => `&#${letter.codePointAt(0)};`).join('');
    const look = `font-family="sans-serif" font-size="${size}" font-weight="${bold ? 'bold' : 'normal'}"`;
    return `<text x="${x}" y="${y}" ${look} fill="${colour}" text-anchor="${align}">${references}</text>`;
  }
  let pen = x - measure(letters, style) * { start: 0, middle: 0.5, end: 1 }[align];
  const outlines = letters.map((letter) => {
    const outline = font.charToGlyph(letter).getPath(0, 0, font.unitsPerEm).toPathData(1);
    const place = `translate(${pen} ${y}) scale(${size / font.unitsPerEm})`;
    pen += advance(letter, style);
    return `<path transform="${place}" d="${outline}"/>`;
  });
  return `<g fill="${colour}">${outlines.join('')}</g>`;
}
