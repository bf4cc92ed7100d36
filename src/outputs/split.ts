import { channelCount } from '../frames/floats.js';
import { openArrayWriter } from '../media/writers/arrays.js';
import type { Split } from '../pipeline/split.js';
import type { OutputFile, OutputModule, OutputRun, Sink } from './sink.js';

/** `name` is the paper's for that part, which a MAT-file calls it by. */
function partOutput(name: string, part: keyof Split): OutputModule {
  return {
    async open({ path, extension }: OutputFile, { source: { format, expectedFrames } }: OutputRun): Promise<Sink> {
      const spec = { ...format, name, type: 'f4', channels: channelCount(format), expectedFrames } as const;
      const writer = await openArrayWriter(path, extension as 'npy' | 'mat', spec);
      return { ...writer, write: ({ split }) => writer.write(split![part]) };
    },
  };
}

export const lowRank = partOutput('L', 'lowRank');
export const sparse = partOutput('S', 'sparse');
