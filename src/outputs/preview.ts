import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../kernels/luma.js';
import type { FrameFormat, Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import type { SeparatedFrame } from '../solver/method.js';
import { FramePicker } from './figures/picker.js';
import type { Caption } from './figures/caption.js';
import type { PreviewFrame } from './figures/preview-sheet.js';
import { Series } from './figures/series.js';
import { snapshot, snapshotMask } from './figures/snapshot.js';
import { ShotList } from './shots.js';
import type { OutputFile, OutputRun, Sink } from './sink.js';

const SHOWN_FRAMES = 4;
/** A prime, so that the samples do not line up in columns. */
const BRIGHTNESS_SAMPLES = 1021;

function brightness({ width, height, layout, data }: Picture): number {
  let sum = 0;
  for (let sample = 0; sample < BRIGHTNESS_SAMPLES; sample++) {
    const at = Math.floor((sample * width * height) / BRIGHTNESS_SAMPLES);
    sum +=
      layout === 'rgb'
        ? RED_SHARE * data[3 * at] + GREEN_SHARE * data[3 * at + 1] + BLUE_SHARE * data[3 * at + 2]
        : data[at];
  }
  return sum / BRIGHTNESS_SAMPLES;
}

/**
 * Gathers what preview.png shows, in bounded memory. It keeps the frames with most foreground, since those show both
 * a good run at work and a bad one at its worst.
 */
export class PreviewCollector {
  private readonly picker = new FramePicker<PreviewFrame>();
  private readonly series = { foreground: new Series(), brightness: new Series(), age: new Series() };
  private readonly shots = new ShotList();
  private frames = 0;

  constructor(
    private readonly format: FrameFormat,
    private readonly heap: Heap,
  ) {}

  /** Call for every frame, with its background and mask. */
  add(frame: SeparatedFrame, age?: number): void {
    const { stamp, input, background, mask, foreground, shot } = frame;
    if (!background || !mask) throw new Error('the preview needs the background and the mask of every frame');
    this.frames++;
    this.shots.add(frame);
    this.series.foreground.add(stamp.number, 100 * foreground);
    this.series.brightness.add(stamp.number, brightness(background));
    if (age !== undefined) this.series.age.add(stamp.number, age);
    // An empty scene is still more worth showing than a blank frame.
    this.picker.offer(foreground + (shot.view === undefined ? 0 : 1e-9), () => ({
      stamp: { ...stamp },
      input: snapshot(input),
      background: snapshot(background),
      mask: snapshotMask(input, mask),
    }));
  }

  async write(path: string, caption: Caption): Promise<void> {
    const { writePreviewSheet } = await import('./figures/preview-sheet.js');
    const { frames, format } = this;
    const subtitle = `${frames} frame${frames === 1 ? '' : 's'} of ${format.width} × ${format.height} · ${caption.subtitle}`;
    await writePreviewSheet(
      path,
      { ...caption, subtitle },
      this.picker.pick(SHOWN_FRAMES),
      this.series,
      this.shots,
      this.heap,
    );
  }
}

export function open({ path }: OutputFile, { name, source, context, method }: OutputRun): Sink {
  const preview = new PreviewCollector(source.format, context.workspace.heap);
  return {
    write: (frame, scores) => preview.add(frame, scores?.age),
    finish: () => preview.write(path, { title: name, subtitle: method.description, warnings: context.warnings }),
  };
}
