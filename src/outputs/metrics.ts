import { openCsv } from '../media/formats/csv.js';
import type { BackgroundScores } from '../metrics/background.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

const SCORE_COLUMNS: (keyof BackgroundScores)[] = ['age', 'peps', 'pceps', 'psnr', 'msssim'];

export async function open({ path }: OutputFile, { isScored }: OutputRun): Promise<Sink> {
  const csv = await openCsv(path, ['frame', 'time', 'foreground', ...(isScored ? SCORE_COLUMNS : [])]);
  return {
    write: ({ stamp, foreground }, scores) =>
      csv.write({ frame: stamp.number, time: stamp.time, foreground, ...scores }),
    finish: () => csv.close(),
    abort: () => csv.abort(),
  };
}
