// Copies the input that is named to standard output, for tests that need real pipes. Exits with 9 if that is closed.
import { frameBytes } from '../../dist/frames/picture.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { findFfmpeg } from '../../dist/media/ffmpeg/program.js';
import { openInput } from '../../dist/media/input.js';
import { ClosedPipeError, openVideoWriter } from '../../dist/media/output.js';

const context = { workspace: new Workspace(1), ffmpeg: findFfmpeg, threads: 1, warn: console.error };
const input = await openInput(process.argv[2], {}, context);
const writer = await openVideoWriter('stdout', { format: input.format, fps: input.fps, kind: 'background' }, context);
const data = context.workspace.heap.allocateBytes(frameBytes(input.format));
try {
  for (let stamp; (stamp = await input.read(data));) await writer.write({ ...input.format, data }, stamp);
  await writer.finish();
} catch (error) {
  if (!(error instanceof ClosedPipeError)) throw error;
  process.exitCode = 9;
} finally {
  await input.close();
}
