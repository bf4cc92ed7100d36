// A run writes into a hidden staging folder, and moves its files into place only when all are complete.
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { McurError } from '../../errors.js';
import { type Claim, claimFolder } from './claim.js';
import { hasSameInput, readRunRecord, realPath, type RunIdentity } from './earlier-run.js';
import { FAILURE_FILE, readFailure } from './failure.js';
import { RECORD_FILE, type RunRecord } from './record.js';
import { entriesOf, syncEntry } from './sync.js';

/** `mcur eval` adds this to a run, and it goes when the run does. */
export const EVAL_FILE = 'eval.csv';
/** Once this is in a staging folder, the run is complete, and whoever finds it finishes the move. */
const JOURNAL_FILE = 'journal.json';
/** A frame, a plate, a clip or a thumbnail. */
const NUMBERED_FILE = /^\d+\.(png|mp4|jpg)$/;

interface Journal {
  add: string[];
  remove: string[];
}

type Writer = Omit<RunIdentity, 'settings'>;

const stagedPath = (staging: string, file: string): string => join(staging, `partial-${file}`);
const isPresent = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;
// A killed run's ffmpeg may still be finishing its file.
const REMOVAL = { recursive: true, force: true, maxRetries: 5 };

/**
 * The old record goes first and the new one comes last, so a record is never beside files of another run. Every step
 * is one rename, and the whole may be repeated after a kill at any point.
 */
function moveIntoPlace(staging: string, folder: string): void {
  const journal = join(staging, JOURNAL_FILE);
  if (!isPresent(journal) || !isPresent(stagedPath(staging, RECORD_FILE))) return;
  const { add, remove } = JSON.parse(readFileSync(journal, 'utf8')) as Journal;
  const pending = add.filter((file) => isPresent(stagedPath(staging, file)));
  for (const file of [RECORD_FILE, ...remove, ...pending]) {
    if (isPresent(join(folder, file))) renameSync(join(folder, file), join(staging, `old-${file}`));
  }
  for (const file of pending) renameSync(stagedPath(staging, file), join(folder, file));
  syncEntry(folder);
  renameSync(stagedPath(staging, RECORD_FILE), join(folder, RECORD_FILE));
}

/** The folders that making `folder` would create, innermost first. */
function missingFolders(folder: string): string[] {
  return existsSync(folder) || dirname(folder) === folder ? [] : [folder, ...missingFolders(dirname(folder))];
}

function removeIfEmpty(folders: string[]): void {
  try {
    for (const folder of folders) rmdirSync(folder);
  } catch {
    // It holds results, ours or another run's.
  }
}

export class RunFolder {
  private constructor(
    private readonly folder: string,
    private readonly run: Writer,
    private readonly force: boolean,
    private readonly claim: Claim,
    private readonly created: string[],
    private readonly keepsEarlier: boolean,
  ) {}

  /** Claims the folder, clears up after dead runs, and checks that the run may write there. */
  static async open(
    folder: string,
    run: Writer,
    force: boolean,
    signal?: AbortSignal,
    keepsEarlier = false,
  ): Promise<RunFolder> {
    const created = missingFolders(resolve(folder));
    const claim = await claimFolder(folder, signal).catch((error: unknown) => {
      removeIfEmpty(created);
      throw error;
    });
    const opened = new RunFolder(folder, run, force, claim, created, keepsEarlier);
    try {
      for (const staging of claim.abandoned) {
        moveIntoPlace(staging, folder);
        // There may be many frames, and the heart must go on beating.
        await rm(staging, REMOVAL);
      }
      if (!keepsEarlier) opened.checkReplacement();
      return opened;
    } catch (error) {
      opened.close();
      throw error;
    }
  }

  /** Claims a finished run's folder, to `add` files to it or replace some. */
  static openToUpdate(folder: string, force: boolean, signal?: AbortSignal): Promise<RunFolder> {
    return RunFolder.open(folder, { input: folder, outputs: [], sources: {} }, force, signal, true);
  }

  add(files: string[]): void {
    this.run.outputs.push(...files);
    this.checkReplacement();
  }

  /** Where to write the output of this name. */
  pathOf(file: string): string {
    return stagedPath(this.claim.staging, file);
  }

  /** Makes a message speak of the files that the user asked for, not of the staged ones. */
  inUsersTerms(message: string): string {
    return message.replaceAll(this.pathOf(''), () => join(this.folder, sep));
  }

  explain(error: unknown): unknown {
    if (error instanceof McurError) error.message = this.inUsersTerms(error.message);
    return error;
  }

  /** Puts the outputs on the disk, so that a power cut cannot leave a record beside empty files. */
  async sync(record: RunRecord): Promise<void> {
    for (const path of this.stagedOf(record).flatMap((file) => entriesOf(this.pathOf(file)))) {
      syncEntry(path);
      // There may be many frames, and the heart must go on beating.
      await yieldToEvents();
    }
  }

  /** Replaces the earlier run. It is synchronous, so an interrupt comes before it or after it. */
  commit(record: RunRecord): void {
    const add = this.stagedOf(record);
    const journal: Journal = { add, remove: this.checkReplacement(add) };
    writeFileSync(this.pathOf(RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
    writeFileSync(this.pathOf(JOURNAL_FILE), JSON.stringify(journal));
    for (const file of [RECORD_FILE, JOURNAL_FILE]) syncEntry(this.pathOf(file));
    renameSync(this.pathOf(JOURNAL_FILE), join(this.claim.staging, JOURNAL_FILE));
    moveIntoPlace(this.claim.staging, this.folder);
  }

  /** Gives up the claim, and removes all that was not committed. */
  close(): void {
    const { staging } = this.claim;
    this.claim.release();
    const halfMoved = isPresent(join(staging, JOURNAL_FILE)) && isPresent(this.pathOf(RECORD_FILE));
    if (!halfMoved) rmSync(staging, REMOVAL);
    removeIfEmpty(this.created);
  }

  private stagedOf({ outputs }: RunRecord): string[] {
    return this.keepsEarlier ? this.run.outputs : outputs;
  }

  /** Throws if the run would destroy what it may not. Gives the earlier run's files that it does not replace. */
  private checkReplacement(outputs = this.run.outputs): string[] {
    const { folder, run } = this;
    const earlier = readRunRecord(folder);
    const owned = [
      ...(earlier ? [RECORD_FILE, EVAL_FILE, ...earlier.outputs] : []),
      ...(readFailure(folder) ? [FAILURE_FILE] : []),
    ];
    const written = [RECORD_FILE, ...outputs];
    const doomed = [...new Set([...written, ...(this.keepsEarlier ? [] : owned)])].filter((file) =>
      isPresent(join(folder, file)),
    );

    const home = realPath(folder);
    for (const [key, source] of Object.entries(run.sources)) {
      if (!source || (key !== 'input' && !key.startsWith('join'))) continue;
      if (source.path === home)
        throw new McurError(`${folder}: outputs there would be taken for frames; use another --out`);
      if (doomed.some((file) => `${source.path}${sep}`.startsWith(join(home, file) + sep))) {
        throw new McurError(`${run.input}: the run would overwrite its own input; use another --out`);
      }
    }
    if (!this.force) {
      const remedy = 'use another --out, or --force to overwrite it';
      if (earlier && !this.keepsEarlier && !hasSameInput(earlier, run)) {
        const other = earlier.sources.input?.path ?? 'standard input';
        throw new McurError(`${folder} holds the run of another input, ${other}; ${remedy}`);
      }
      for (const file of doomed) {
        const foreign = owned.includes(file) ? strayIn(join(folder, file)) : join(folder, file);
        if (foreign) throw new McurError(`${foreign} is not from an earlier run of this input; ${remedy}`);
      }
    }
    return doomed.filter((file) => !written.includes(file));
  }
}

/** Something that the user has put in a folder of our frames. What file browsers leave does not count. */
function strayIn(path: string): string | undefined {
  if (!lstatSync(path).isDirectory()) return undefined;
  const stray = readdirSync(path).find(
    (name) => !NUMBERED_FILE.test(name) && !['.DS_Store', 'Thumbs.db'].includes(name),
  );
  return stray && join(path, stray);
}
