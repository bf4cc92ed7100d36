import { execFile } from 'node:child_process';
import { accessSync, chmodSync, constants, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, delimiter, resolve } from 'node:path';
import { McurError } from '../../errors.js';
import { UndecodableError } from '../faults.js';

const REMEDY = 'install ffmpeg, or name a working one with --ffmpeg or MCUR_FFMPEG';
const PACKAGED_ADVICE =
  "using the packaged ffmpeg of 2018; put a newer one on PATH, such as Debian's, conda-forge's or Homebrew's";
/** libavformat 59.27 came with ffmpeg 5.1, which renamed -vsync. */
const FIRST_WITH_FPS_MODE = 59_027;

let advised = false;

interface Release {
  version: string;
  hasFpsMode: boolean;
  /** The options that it was built with, if it tells them. */
  configuration?: string[];
}

/** An ffmpeg program. Nothing is run until something is asked of it. */
export class Ffmpeg {
  private release?: Promise<Release>;
  private banner?: Promise<string>;

  /** `passthroughGuess` is the option to try before the version is known. */
  constructor(
    readonly path: string,
    private passthroughGuess = '-fps_mode',
  ) {}

  /** Costs nothing once a decoder has been started, since its banner is used. */
  async version(): Promise<string> {
    return (await this.identify()).version;
  }

  /** The option that keeps frames from being dropped or repeated to fit a rate. */
  async passthroughOption(): Promise<string> {
    return (await this.identify()).hasFpsMode ? '-fps_mode' : '-vsync';
  }

  /** Asking for the version costs a start. So `start` is tried with the likely option, and again if that was wrong. */
  async withPassthrough<Result>(start: (option: string) => Promise<Result>): Promise<Result> {
    const guess = this.passthroughGuess;
    try {
      return await start(guess);
    } catch (error) {
      if (!(error instanceof UndecodableError)) throw error;
      this.passthroughGuess = await this.passthroughOption();
      if (this.passthroughGuess === guess) throw error;
      return start(this.passthroughGuess);
    }
  }

  /** Whether it was built with a library, such as `libx264`. One that does not tell is taken to have them all. */
  async hasLibrary(name: string): Promise<boolean> {
    return (await this.identify()).configuration?.includes(`--enable-${name}`) ?? true;
  }

  /** Takes the banner of a process that is starting, to spare a run of `ffmpeg -version`. */
  offerBanner(banner: Promise<string>): void {
    this.banner ??= banner;
  }

  /** The error for a program that does not behave as ffmpeg. */
  broken(cause: string): McurError {
    return new McurError(`${this.path} does not work as ffmpeg (${cause}); ${REMEDY}`);
  }

  private identify(): Promise<Release> {
    return (this.release ??= (async () => {
      const release = parseBanner((await this.banner) ?? '') ?? parseBanner(await this.askVersion());
      if (!release) throw this.broken('it prints no version');
      return release;
    })());
  }

  private askVersion(): Promise<string> {
    return new Promise((settle) => execFile(this.path, ['-version'], { timeout: 60_000 }, (_, out) => settle(out)));
  }
}

function parseBanner(text: string): Release | undefined {
  const version = /ffmpeg version (\S+)/.exec(text);
  const library = /libavformat +(\d+)\. *(\d+)/.exec(text);
  if (!version) return undefined;
  const hasFpsMode = !!library && 1000 * +library[1] + +library[2] >= FIRST_WITH_FPS_MODE;
  return { version: version[1], hasFpsMode, configuration: /configuration:(.*)/.exec(text)?.[1].split(/\s+/) };
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function onPath(command: string): string | undefined {
  const file = process.platform === 'win32' && !command.endsWith('.exe') ? `${command}.exe` : command;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, file)).find(isProgram);
}

/** The program of an npm package, if it is there. An install without scripts leaves it with no execute bit. */
function fromPackage(name: string): string | undefined {
  try {
    const exported = createRequire(import.meta.url)(name) as string | { path: string };
    const path = typeof exported === 'string' ? exported : exported.path;
    if (!isProgram(path)) chmodSync(path, 0o755);
    return isProgram(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

function named(path: string, origin: string): Ffmpeg {
  const found = (basename(path) === path && onPath(path)) || resolve(path);
  if (!isProgram(found))
    throw new McurError(`${origin} names ${path}, which is not a program; give the path of ffmpeg`);
  return new Ffmpeg(found);
}

/** Looks at the flag, MCUR_FFMPEG, PATH, ffmpeg-static and the packaged build, in that order. */
export function findFfmpeg(flagPath?: string, warn?: (message: string) => void): Ffmpeg {
  if (flagPath !== undefined) return named(flagPath, '--ffmpeg');
  if (process.env.MCUR_FFMPEG) return named(process.env.MCUR_FFMPEG, 'MCUR_FFMPEG');
  const recent = onPath('ffmpeg') ?? fromPackage('ffmpeg-static');
  if (recent) return new Ffmpeg(recent);
  const packaged = fromPackage('@ffmpeg-installer/ffmpeg');
  if (!packaged) throw new McurError(`ffmpeg was not found; ${REMEDY}`);
  if (warn && !advised) {
    advised = true;
    warn(PACKAGED_ADVICE);
  }
  return new Ffmpeg(packaged, '-vsync');
}
