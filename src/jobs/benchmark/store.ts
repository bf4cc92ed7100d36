// Keeps each finished run's scores, so that a benchmark can go on where it was stopped.
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { VERSION } from '../../version.js';
import type { Plan } from '../plan.js';
import { fingerprintSources } from '../runs/earlier-run.js';
import { replaceFile } from '../runs/replace-file.js';
import type { ScoringOptions } from '../truth/background-scorer.js';
import { labelGuides } from '../truth/mask-scorer.js';
import type { Outcome } from './score.js';
import type { Sequence } from './sequences.js';

export class StoredOutcome {
  private readonly path: string;
  /** All that the scores depend on. Files count by their sizes and dates, so the data set may be moved. */
  private readonly identity: object;

  constructor(out: string, sequence: Sequence, { settings, memory }: Plan, scoring: ScoringOptions, title: string) {
    const { category, name, input, gt, gtMasks } = sequence;
    this.path = join(out, 'runs', category, name, `${title.replace(/[^\w-]+/g, '-')}.json`);
    const files = [input, gt, gtMasks, ...(gtMasks ? labelGuides(gtMasks) : [])].flatMap((path, place) =>
      path ? Object.values(fingerprintSources(path, place === 0 ? settings : {}, out)) : [],
    );
    const sources = files.map((file) => [file?.bytes, file?.modified]);
    this.identity = { version: VERSION, settings, ...scoring, maxMemory: memory.bytes, sources };
  }

  /** Undefined unless the very same run has been done. */
  read(): Outcome | undefined {
    try {
      const { identity, outcome } = JSON.parse(readFileSync(this.path, 'utf8'));
      const isSound = typeof outcome.scores === 'object' && Array.isArray(outcome.warnings);
      return isSound && JSON.stringify(identity) === JSON.stringify(this.identity) ? outcome : undefined;
    } catch {
      return undefined;
    }
  }

  write(outcome: Outcome): Promise<void> {
    const text = `${JSON.stringify({ identity: this.identity, outcome }, undefined, 2)}\n`;
    return replaceFile(this.path, (partial) => writeFile(partial, text));
  }
}
