import type { Layout, Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { npyHeader } from '../formats/npy.js';
import { Y4M_FRAME, y4mHeader } from '../formats/y4m.js';
import { createPacker, type Packer } from './packing.js';
import type { FileSink, Sink } from './sinks.js';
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

/** The header claims no frames until the file is finished. */
export function npyWriter(sink: FileSink, { format }: VideoSpec, heap: Heap): VideoWriter {
  const isGray = format.layout === 'gray';
  const bytesOf = bytesIn(isGray ? 'gray' : 'rgb', heap);
  const header = (frames: number): Buffer =>
    npyHeader('u1', [frames, format.height, format.width, ...(isGray ? [] : [3])]);
  let count = 0;
  return {
    write: (picture) => sink.write(...(count++ === 0 ? [header(0)] : []), bytesOf(picture)),
    async finish() {
      await sink.rewriteStart(header(count));
      await sink.close();
    },
    abort: () => sink.close().catch(() => {}),
  };
}
