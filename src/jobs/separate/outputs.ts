import { frameBytes, type Picture } from '../../frames/picture.js';
import {
  openVideoWriter,
  VIDEO_FORMATS,
  type VideoExtension,
  type VideoTarget,
  writeImage,
} from '../../media/output.js';
import type { SeparatedFrame, SolveJob, Wanted } from '../../solver/method.js';
import { cutOut } from './cutout.js';
import { isVideo, type Output, type VideoName } from '../runs/emit.js';
import { settleAll } from '../runs/faults.js';
import type { Scores, Settings } from '../runs/record.js';
import type { Session } from '../session.js';

/** One output, being written. */
interface Sink {
  write?(frame: SeparatedFrame, scores?: Scores): Promise<void> | void;
  finish(plate: Picture): Promise<void>;
  abort?(): Promise<void>;
}

const SCORE_COLUMNS: (keyof Scores)[] = ['age', 'peps', 'pceps', 'psnr', 'msssim'];

/** The per-frame results that these outputs are made from. */
export function wantedBy(outputs: Output[], stream: VideoName | undefined, { settings }: Session['plan']): Wanted {
  const names = new Set([...outputs.map(({ name }) => name), stream]);
  const mask = (['mask', 'foreground', 'metrics', 'preview'] as const).some((name) => names.has(name));
  const storesRgb = ({ name, extension }: Output): boolean =>
    name === 'background' && VIDEO_FORMATS[`.${extension}` as VideoExtension].rgb;
  if (outputs.some(storesRgb)) return { background: 'rgb', mask };
  return { background: names.has('background') || names.has('preview') || settings.gt ? 'source' : false, mask };
}

async function videoSink(kind: VideoName, target: VideoTarget, { source, context }: Session): Promise<Sink> {
  const { format, fps, pixelAspect } = source;
  const { heap } = context.workspace;
  const writer = await openVideoWriter(target, { format, fps, kind, pixelAspect }, context);
  const buffer = heap.allocateBytes(kind === 'foreground' ? frameBytes(format) : 0);
  return {
    write({ stamp, input, background, mask }) {
      if (kind === 'background') return writer.write(background!, stamp);
      if (kind === 'mask') return writer.write({ ...format, layout: 'gray', data: mask! }, stamp);
      return writer.write(cutOut(input, mask!, buffer, heap), stamp, mask);
    },
    finish: () => writer.finish(),
    abort: () => writer.abort(),
  };
}

async function metricsSink(path: string, { plan }: Session): Promise<Sink> {
  const { openCsv } = await import('../../media/csv.js');
  const csv = await openCsv(path, ['frame', 'time', 'foreground', ...(plan.settings.gt ? SCORE_COLUMNS : [])]);
  return {
    write: ({ stamp, foreground }, scores) =>
      csv.write({ frame: stamp.number, time: stamp.time, foreground, ...scores }),
    finish: () => csv.close(),
    abort: () => csv.abort(),
  };
}

function describeMethod({ method, transform, shape, rank }: Settings): string {
  return [method, transform && `${transform} ${shape}`, rank && `rank ${rank}`].filter(Boolean).join(', ');
}

async function previewSink(path: string, { name, source, context, plan }: Session): Promise<Sink> {
  const { PreviewCollector } = await import('./preview.js');
  const preview = new PreviewCollector(source.format, context.workspace.heap);
  return {
    write: (frame, scores) => preview.add(frame, scores?.age),
    finish: () =>
      preview.write(path, { title: name, subtitle: describeMethod(plan.settings), warnings: context.warnings }),
  };
}

/** Every output of a run, written side by side. */
export class Outputs {
  saveArray: SolveJob['saveArray'];
  private readonly sinks: Sink[] = [];

  constructor(private readonly session: Session) {}

  async addStream(name: VideoName): Promise<void> {
    this.sinks.push(await videoSink(name, 'stdout', this.session));
  }

  async addFile(output: Output, path: string): Promise<void> {
    this.sinks.push(await this.openSink(output, path));
  }

  write(frame: SeparatedFrame, scores?: Scores): Promise<void> {
    return settleAll(this.sinks.map(async (sink) => sink.write?.(frame, scores)));
  }

  finish(plate: Picture): Promise<void> {
    return settleAll(this.sinks.map((sink) => sink.finish(plate)));
  }

  async abort(): Promise<void> {
    await Promise.allSettled(this.sinks.map(async (sink) => sink.abort?.()));
  }

  private async openSink({ name, extension }: Output, path: string): Promise<Sink> {
    const { session } = this;
    if (isVideo(name)) return videoSink(name, { path, extension: `.${extension}` as VideoExtension }, session);
    if (name === 'metrics') return metricsSink(path, session);
    if (name === 'preview') return previewSink(path, session);
    if (name === 'plate') return { finish: (plate) => writeImage(path, plate) };
    const { createModelWriter } = await import('../runs/model-writer.js');
    const { format, fps, pixelAspect } = session.source;
    const model = createModelWriter(path, { method: session.plan.settings.method, format, fps, pixelAspect });
    this.saveArray = model.saveArray;
    return { write: ({ stamp }) => model.addFrame(stamp), finish: () => model.close(), abort: () => model.abort() };
  }
}
