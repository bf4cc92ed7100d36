// Writes model.npz. docs/formats.md describes it, and jobs/runs/model-reader.ts reads it.
import type { NdArray } from '../frames/ndarray.js';
import type { FrameFormat } from '../frames/picture.js';
import type { FrameStamp } from '../frames/source.js';
import { NpzWriter } from '../media/formats/npz-writer.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

export interface ModelDescription {
  method: string;
  format: FrameFormat;
  fps: number;
  pixelAspect?: number;
}

export interface ModelWriter {
  saveArray(name: string, array: NdArray): Promise<void>;
  /** Call for every frame, in order. */
  addFrame(stamp: FrameStamp): void;
  /** `version` is the oldest format that holds the method's arrays. */
  close(version: number): Promise<void>;
  /** Stops at once, and leaves the file for the caller to remove. */
  abort(): Promise<void>;
}

/** The method saves its arrays as it goes, and `close` adds those that describe the clip. */
export function createModelWriter(path: string, description: ModelDescription): ModelWriter {
  const { method, format, fps, pixelAspect = 1 } = description;
  const file = new NpzWriter(path);
  const numbers: number[] = [];
  const times: number[] = [];
  return {
    saveArray: (name, array) => file.addArray(name, array),
    addFrame({ number, time }) {
      numbers.push(number);
      times.push(time);
    },
    async close(version) {
      for (const [name, value] of Object.entries({
        format_version: version,
        width: format.width,
        height: format.height,
      })) {
        await file.addArray(name, { shape: [], data: Int32Array.of(value) });
      }
      for (const [name, value] of Object.entries({ fps, pixel_aspect: pixelAspect })) {
        await file.addArray(name, { shape: [], data: Float64Array.of(value) });
      }
      await file.addText('method', method);
      await file.addText('layout', format.layout);
      await file.addArray('frame_numbers', { shape: [numbers.length], data: new Int32Array(numbers) });
      await file.addArray('frame_times', { shape: [times.length], data: new Float64Array(times) });
      await file.close();
    },
    abort: () => file.abort(),
  };
}

export function open({ path }: OutputFile, { source, method }: OutputRun): Sink {
  const { format, fps, pixelAspect } = source;
  const { saveArray, addFrame, close, abort } = createModelWriter(path, {
    method: method.name,
    format,
    fps,
    pixelAspect,
  });
  return { saveArray, write: ({ stamp }) => addFrame(stamp), finish: ({ modelFormat }) => close(modelFormat), abort };
}
