import { type ChildProcess, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import type { MediaContext } from '../context.js';
import type { Ffmpeg } from './program.js';

export interface LogLine {
  /** The part of ffmpeg that speaks, such as `h264`. Empty for the program itself. */
  origin: string;
  isError: boolean;
  text: string;
}

type Channel = 'pipe' | 'ignore' | number;

const PREFIX = /^((?:\[[^\]]* @ [^\]]*\] )*)\[(panic|fatal|error|warning|info)\] /;
/** ffmpeg's exit status after it has caught a signal. A shell in between reports a signal as 128 plus its number. */
const isSignalStatus = (status: number): boolean => status === 255 || (status > 128 && status < 144);

function parseLogLine(line: string): LogLine {
  const [prefix = '', origins = '', level = 'info'] = PREFIX.exec(line) ?? [];
  return {
    origin: /\[([^\]]*) @ [^\]]*\] $/.exec(origins)?.[1] ?? '',
    isError: level !== 'warning' && level !== 'info',
    text: line.slice(prefix.length).trimEnd(),
  };
}

/** Writes the pieces with one system call, and settles once they have left, so that their buffers may be reused. */
export function send(stream: Writable, ...pieces: Uint8Array[]): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.cork();
    for (const piece of pieces.slice(0, -1)) stream.write(piece);
    stream.write(pieces.at(-1), (error) => (error ? reject(error) : resolve()));
    stream.uncork();
  });
}

/** A running ffmpeg. It ends with the job's signal, and by itself if this process dies, since its pipes close. */
export class FfmpegProcess {
  readonly child: ChildProcess;
  /** Settles when the process has gone and its whole log has been read. */
  readonly ended: Promise<void>;
  private readonly ffmpeg: Ffmpeg;
  private startError?: Error;
  private spoke = false;

  /** ffmpeg knows a `side` pipe as `pipe:3`. */
  constructor(
    args: string[],
    [input, output, ...side]: [input: Channel, output: Channel, ...side: 'pipe'[]],
    private readonly context: MediaContext,
    onLine: (line: LogLine) => void,
    cwd?: string,
  ) {
    context.signal?.throwIfAborted();
    this.ffmpeg = context.ffmpeg();
    this.child = spawn(this.ffmpeg.path, ['-nostdin', '-nostats', '-loglevel', 'repeat+level+info', ...args], {
      stdio: [input, output, 'pipe', ...side],
      env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1', FFREPORT: undefined },
      cwd,
      windowsHide: true,
      detached: context.outlastsSignals,
    });
    // A write to a dead process fails in its callback too, and the exit status tells why.
    this.child.stdin?.on('error', () => {});
    this.child.on('error', (error) => (this.startError = error));
    const kill = (): void => void this.kill();
    context.signal?.addEventListener('abort', kill);
    this.ended = new Promise<void>((resolve) => this.child.on('close', () => resolve())).finally(() =>
      context.signal?.removeEventListener('abort', kill),
    );
    this.ffmpeg.offerBanner(this.readLog(onLine));
  }

  async kill(): Promise<void> {
    this.child.kill('SIGKILL');
    // A wrapper script leaves its ffmpeg behind when it is killed. Closed pipes end that one too.
    for (const stream of this.child.stdio) stream?.destroy();
    await this.ended;
  }

  /** Waits for the end, and gives the exit status. Throws if the job was aborted or the program is no ffmpeg. */
  async outcome(): Promise<{ failed: boolean; killed: boolean; description: string }> {
    await this.ended;
    this.context.signal?.throwIfAborted();
    const { exitCode, signalCode } = this.child;
    const killed = exitCode === null || isSignalStatus(exitCode);
    const description = killed ? `was killed (${signalCode ?? `status ${exitCode}`})` : `ended with status ${exitCode}`;
    if (this.startError) throw this.ffmpeg.broken(this.startError.message);
    if (!this.spoke && !killed) throw this.ffmpeg.broken(`it ${description}`);
    return { failed: exitCode !== 0, killed, description };
  }

  /** Passes each line on, and gives the banner. */
  private readLog(onLine: (line: LogLine) => void): Promise<string> {
    return new Promise((resolve) => {
      let banner: string | undefined = '';
      let unfinished = '';
      this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
        const lines = (unfinished + text).split('\n');
        unfinished = lines.pop() ?? '';
        for (const line of lines) {
          this.spoke ||= PREFIX.test(line);
          if (banner !== undefined) banner += `${line}\n`;
          if (banner && line.includes('libavformat')) {
            resolve(banner);
            banner = undefined;
          }
          onLine(parseLogLine(line));
        }
      });
      void this.ended.then(() => resolve(''));
    });
  }
}
