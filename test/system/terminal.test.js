// The command in a real terminal, 80 columns wide.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, listing, scratch, until, wrapFfmpeg, writeVideo } from '../cli/harness.js';

const COLUMNS = 80;

/** Runs a line of shell in a tmux of the test's own. `screen` gives the lines shown, with wrapped ones joined. */
function inTerminal(cwd, line) {
  const socket = join(scratch(), 'tmux');
  const env = { ...process.env, LC_ALL: 'C.UTF-8', SHELL: '/bin/sh', NODE: process.execPath, BIN };
  const tmux = (...args) =>
    execFileSync('tmux', ['-S', socket, '-f', '/dev/null', ...args], { cwd, env, encoding: 'utf8' });
  const script = `trap : INT; mcur() { "$NODE" "$BIN" "$@"; }; ${line}; echo "status $?"; read -r _`;
  tmux('new-session', '-d', '-x', String(COLUMNS), '-y', '200', script);
  onTestFinished(() => void tmux('kill-server'));
  const screen = () =>
    tmux('capture-pane', '-p', '-J')
      .trimEnd()
      .split('\n')
      .map((text) => text.trimEnd());
  const shows = (pattern) => until(() => screen().some((text) => pattern.test(text)), String(pattern));
  return { screen, shows, press: (key) => tmux('send-keys', key) };
}

/** A run that has read every frame, and whose encoder waits for as long as the file `gate` exists. */
async function heldRun() {
  const cwd = scratch();
  writeVideo(join(cwd, 'clip.mkv'));
  writeFileSync(join(cwd, 'gate'), '');
  wrapFfmpeg(cwd, 'case "$*" in *mask.mkv*) while [ -e gate ]; do sleep 0.1; done ;; esac');
  const terminal = inTerminal(cwd, 'mcur separate clip.mkv --emit mask --ffmpeg ./wrapped-ffmpeg');
  await terminal.shows(/^clip.mkv [█░]{20} \d+%, \w+ \d+ of 30 frames/);
  return { cwd, ...terminal };
}

test.each(['', 'separate', 'eval', 'compare', 'render'])('mcur %s --help fits the terminal', async (command) => {
  const { screen, shows } = inTerminal(scratch(), `mcur ${command} --help`);
  await shows(/^status 0/);
  expect(screen()[0]).toContain(`Usage: mcur ${command}`);
  expect(screen().filter((line) => line.length > COLUMNS)).toEqual([]);
});

test('the progress bar stays on one line, and gives way to the result', async () => {
  const { cwd, screen, shows } = await heldRun();
  expect(screen()).toHaveLength(1);
  rmSync(join(cwd, 'gate'));
  await shows(/^status/);
  expect(screen()).toEqual([expect.stringMatching(/^mcur-out\/clip: 30 frames of 64x48 in/), 'status 0']);
});

test('Ctrl-C clears the bar, and leaves no folder', async () => {
  const { cwd, screen, shows, press } = await heldRun();
  press('C-c');
  await shows(/^status/);
  expect(screen()).toEqual(['mcur: interrupted', 'status 130']);
  expect(listing(cwd)).not.toContain('mcur-out');
});

test('video is not written to the terminal', async () => {
  const { screen, shows } = inTerminal(scratch(), 'mcur separate clip.mkv --stdout mask');
  await shows(/^status 2/);
  expect(screen()[0]).toMatch(/would write video to the terminal/);
});
