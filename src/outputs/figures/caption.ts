import type { Sheet } from './sheet.js';
import { drawText, FAINT_INK } from './typeface.js';

export interface Caption {
  title: string;
  subtitle: string;
  warnings?: string[];
}

/** The page's left margin, and the width of its content. */
export const LEFT = 48;
export const INNER_WIDTH = 1304;
const SHOWN_WARNINGS = 3;

/** Draws from the top of the page, and gives the height used. */
export function drawCaption(sheet: Sheet, { title, subtitle, warnings = [] }: Caption): number {
  sheet.draw(drawText(title, LEFT, 34, { size: 20, bold: true, maxWidth: INNER_WIDTH / 2 }));
  const subtitleStyle = { size: 15, colour: FAINT_INK, align: 'end', maxWidth: INNER_WIDTH / 2 - 8 } as const;
  sheet.draw(drawText(subtitle, LEFT + INNER_WIDTH, 34, subtitleStyle));
  const lines = warnings.slice(0, SHOWN_WARNINGS).map((warning) => `Warning: ${warning}`);
  if (warnings.length > SHOWN_WARNINGS) lines.push(`and ${warnings.length - SHOWN_WARNINGS} more in run.json`);
  for (const [index, line] of lines.entries()) {
    sheet.draw(drawText(line, LEFT, 58 + 20 * index, { size: 14, colour: '#b42318', maxWidth: INNER_WIDTH }));
  }
  return 46 + 20 * lines.length;
}
