// A run claims its folder by making a staging folder there, named after its process, and then looking for others.
// A claim that is taken for dead is renamed away, so even a run that was only asleep can never commit afterwards.
// Lock-file libraries go by age alone, which would leave a killed run in the way of the next.
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { McurError } from '../../errors.js';

const PREFIX = '.mcur-partial';
const HEARTBEAT_FILE = 'heartbeat';
const HEARTBEAT_MILLISECONDS = 2000;
/** A run on another machine is dead once its heartbeat is this old. */
const SILENCE_MILLISECONDS = 30_000;
const POLL_MILLISECONDS = 200;
const ATTEMPTS = 5;

export interface Claim {
  /** A folder of this run's own. */
  staging: string;
  /** The staging folders that dead runs left. */
  abandoned: string[];
  /** Stops the heartbeat. The claim lasts until its staging folder is removed. */
  release(): void;
}

/** Equal for two processes only if each can look the other up by its id. */
function machineName(): string {
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
    return boot + readlinkSync('/proc/self/ns/pid').replace(/\D/g, '');
  } catch {
    return hostname().replace(/\W/g, '').slice(0, 64);
  }
}

/** Tells a process from a later one with its id. Empty where the system does not say, and undefined once it ended. */
export function startTime(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return undefined;
  }
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return '';
  }
}

function lastBeat(staging: string): number | undefined {
  const options = { throwIfNoEntry: false } as const;
  return (statSync(join(staging, HEARTBEAT_FILE), options) ?? statSync(staging, options))?.mtimeMs;
}

/** `now` is by the file system's clock, since the machines' own may differ. */
async function isAlive(folder: string, name: string, now: number, signal?: AbortSignal): Promise<boolean> {
  const [, machine, pid, started] = name.split('_');
  if (machine === machineName()) {
    const current = startTime(Number(pid));
    if (current !== '') return current === started;
  }
  const first = lastBeat(join(folder, name)) ?? -Infinity;
  for (let age = Math.max(0, now - first); age < SILENCE_MILLISECONDS; age += POLL_MILLISECONDS) {
    await sleep(POLL_MILLISECONDS, undefined, { signal });
    const latest = lastBeat(join(folder, name));
    if (latest !== first) return latest !== undefined;
  }
  return false;
}

/** Renames a dead run's staging folder. It stays a claim, so it is found again if this run dies too. */
function takeOver(dead: string, staging: string, index: number): string[] {
  try {
    renameSync(dead, `${staging}-${index}`);
    return [`${staging}-${index}`];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  }
}

function stake(folder: string, name: string): Claim {
  const staging = join(folder, name);
  mkdirSync(staging, { recursive: true });
  const timer = setInterval(() => {
    try {
      writeFileSync(join(staging, HEARTBEAT_FILE), '.');
    } catch {
      // The run's own writes meet the same fault, and report it.
    }
  }, HEARTBEAT_MILLISECONDS).unref();
  return { staging, abandoned: [], release: () => clearInterval(timer) };
}

/** Makes the folder if need be, and claims it. Throws if a live run holds it. */
export async function claimFolder(folder: string, signal?: AbortSignal): Promise<Claim> {
  const name = [PREFIX, machineName(), process.pid, startTime(process.pid), Math.random().toString(36).slice(2)].join(
    '_',
  );
  for (let attempt = 1; ; attempt++) {
    const claim = stake(folder, name);
    let rival: string | undefined;
    let held = false;
    try {
      const now = lastBeat(claim.staging) ?? Date.now();
      const others = readdirSync(folder).filter((entry) => entry.startsWith(`${PREFIX}_`) && entry !== name);
      for (const other of others) if (!rival && (await isAlive(folder, other, now, signal))) rival = other;
      if (!rival) {
        claim.abandoned = others.flatMap((other, index) => takeOver(join(folder, other), claim.staging, index));
        held = true;
        return claim;
      }
    } finally {
      if (!held) {
        claim.release();
        rmSync(claim.staging, { recursive: true, force: true });
      }
    }
    if (attempt === ATTEMPTS) {
      const [, machine, pid] = rival.split('_');
      const owner = `process ${pid}${machine === machineName() ? '' : ' on another machine'}`;
      throw new McurError(`${folder}: another mcur run (${owner}) is writing there; wait for it, or use another --out`);
    }
    // Two runs that start together both step back, and the first to return wins.
    await sleep(10 + 60 * Math.random(), undefined, { signal });
  }
}
