import type { Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { fitWithin, Sheet } from './sheet.js';
import { drawText, FAINT_INK } from './typeface.js';

export interface FigureColumn {
  title: string;
  /** Short lines under the title, such as scores. */
  notes: string[];
  /** By frame number. A frame that is missing leaves a gap. */
  pictures: Map<number, Picture>;
}

/** Five to eight tiles of this size span a page at about 300 dots an inch. */
const TILE = 360;
const MIN_COLUMN = 240;
const GAP = 8;
const LEFT = 48;
const MARGIN = 12;
const LINE = 28;

/** Frames in rows, under a heading for each column. The first column has every frame. */
export async function writeCompareSheet(path: string, columns: FigureColumn[], heap: Heap): Promise<void> {
  const sheet = new Sheet(heap);
  const frames = [...columns[0].pictures.keys()];
  const size = fitWithin(columns[0].pictures.get(frames[0])!, TILE);
  const columnWidth = Math.max(size.width, MIN_COLUMN) + GAP;
  const rowHeight = Math.max(size.height, 140) + GAP;
  const top = 52 + LINE * Math.max(...columns.map(({ notes }) => notes.length));

  for (const [index, { title, notes, pictures }] of columns.entries()) {
    const middle = LEFT + index * columnWidth + ((columnWidth - GAP) >> 1);
    const centred = { align: 'middle', maxWidth: columnWidth - GAP } as const;
    sheet.draw(drawText(title, middle, 38, { ...centred, size: 28, bold: true }));
    for (const [line, note] of notes.entries()) {
      sheet.draw(drawText(note, middle, 38 + LINE * (line + 1), { ...centred, size: 22, colour: FAINT_INK }));
    }
    for (const [row, frame] of frames.entries()) {
      const picture = pictures.get(frame);
      if (picture) sheet.place(picture, { left: middle - (size.width >> 1), top: top + row * rowHeight, ...size });
    }
  }
  for (const [row, frame] of frames.entries()) {
    sheet.drawUpright(`Frame ${frame}`, LEFT - 14, top + row * rowHeight + size.height / 2, { size: 24 });
  }
  await sheet.writePng(path, LEFT + columns.length * columnWidth + MARGIN, top + frames.length * rowHeight + MARGIN);
}
