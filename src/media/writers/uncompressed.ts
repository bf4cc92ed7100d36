import { channelCount } from '../../frames/floats.js';
import type { Layout, Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { Y4M_FRAME, y4mHeader } from '../formats/y4m.js';
import { openArrayWriter } from './arrays.js';
import { createPacker, type Packer } from './packing.js';
import type { Sink } from './sinks.js';
import type { VideoSpec, VideoWriter } from './video-writer.js';

/** Gives a picture's bytes in `layout`, with no copy if it has that layout already. */
function bytesIn(layout: Layout, heap: Heap): (picture: Picture) => Uint8Array {
  let packer: Packer | undefined;
  return (picture) =>
    picture.layout === layout ? picture.data : (packer ??= createPacker(picture, { layout }, heap)).pack(picture);
}

export function y4mWriter(sink: Sink, { format, fps, pixelAspect }: VideoSpec, heap: Heap): VideoWriter {
  const bytesOf = bytesIn(format.layout === 'rgb' ? 'yuv444' : format.layout, heap);
  let header = y4mHeader(format, fps, pixelAspect);
  return {
    write(picture) {
      const lead = Buffer.from(`${header}${Y4M_FRAME}\n`);
      header = '';
      return sink.write(lead, bytesOf(picture));
    },
    finish: () => sink.close(),
    abort: () => sink.close().catch(() => {}),
  };
}

export async function arrayVideoWriter(
  path: string,
  extension: 'npy' | 'mat',
  { format, kind, expectedFrames }: VideoSpec,
  heap: Heap,
): Promise<VideoWriter> {
  const channels = channelCount(format);
  const bytesOf = bytesIn(channels === 1 ? 'gray' : 'rgb', heap);
  const writer = await openArrayWriter(path, extension, {
    ...format,
    name: kind,
    type: 'u1',
    channels,
    expectedFrames,
  });
  return { ...writer, write: (picture) => writer.write(bytesOf(picture)) };
}
