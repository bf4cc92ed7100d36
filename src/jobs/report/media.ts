// Makes the small pictures and the reel that the report shows of one run.
import { copyFile } from 'node:fs/promises';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import type { MotionEvent } from '../../analysis/results.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';
import { openInput, type VideoInput } from '../../media/input.js';
import { saveJpeg, writeJpeg } from '../../media/writers/jpeg.js';
import { eventFile } from '../../outputs/footage/events.js';
import { ReelPlan } from '../../outputs/footage/reel-plan.js';
import { type ReadTracks, writeReel } from '../../outputs/footage/reel-writer.js';
import type { FileMedia, ReportEvent } from '../../outputs/report-data.js';
import { openTracks } from '../measure/measure.js';
import type { MediaJob } from '../media-job.js';
import { DEFAULT_TIMES } from '../options.js';
import type { OutputName } from '../runs/emit.js';
import { findOutput, type Run } from '../runs/find.js';
import { eventsOf } from './describe.js';
import { reopener } from './source.js';

/** Pixels. A report should be small enough to mail. */
const LONGEST_SIDE = { reel: 640, thumbnail: 480, pane: 800, plate: 1280, figure: 1600 };
/** Seconds. A longer event is shown around its peak, or a busy road would be encoded whole. */
const LONGEST_EVENT = 60;

/** Files are named as they are in the run's own folder of the report. */
export interface RunMedia {
  files: FileMedia;
  events: Record<number, Pick<ReportEvent, 'thumbnail' | 'inReel' | 'isShortened'>>;
  pixelAspect: number;
  failures: string[];
}

export class MediaMaker {
  private readonly media: RunMedia = { files: {}, events: {}, pixelAspect: 1, failures: [] };
  private readonly events: MotionEvent[];
  /** The gray plate that is stored with the tracks, once those have been read. */
  private storedPlate?: Picture;

  /** `inputs` is undefined where the run's input cannot be had. */
  constructor(
    private readonly run: Run,
    private readonly inputs: string[] | undefined,
    private readonly folder: string,
    private readonly context: MediaJob,
  ) {
    this.events = eventsOf(run.record) ?? [];
  }

  /** What fails is noted, and the rest is still made. */
  async make(): Promise<RunMedia> {
    for (const step of [this.drawEvents, this.copyThumbnails, this.copyFigures, this.drawPlate, this.drawPanes]) {
      await step.call(this).catch((error: unknown) => {
        this.context.signal?.throwIfAborted();
        this.media.failures.push(`the report lacks some of its pictures: ${(error as Error).message.split('\n')[0]}`);
      });
    }
    return this.media;
  }

  /** Undefined too for one that shows other events than `mcur measure` has since found. */
  private output(name: OutputName): string | undefined {
    const isOutdated = Object.keys(this.run.record.earlierSettings ?? {}).some((file) => file.split('.')[0] === name);
    return isOutdated && name !== 'summary' ? undefined : findOutput(this.run, [name]);
  }

  private async save(key: keyof FileMedia, extension: string, write: (path: string) => Promise<void>): Promise<void> {
    await write(join(this.folder, `${key}.${extension}`));
    this.media.files[key] = `${key}.${extension}`;
  }

  private async saveThumbnail(event: MotionEvent, write: (path: string) => Promise<void>): Promise<void> {
    const thumbnail = eventFile(event, 'jpg');
    await write(join(this.folder, thumbnail));
    this.media.events[event.event] = { ...this.media.events[event.event], thumbnail };
  }

  /** Even, and with square pixels. */
  private sizeWithin(side: number): Size {
    const { width, height } = this.run.record.sourceSize;
    const shown = [width * this.media.pixelAspect, height];
    const scale = Math.min(side, Math.max(...shown, LONGEST_SIDE.thumbnail)) / Math.max(...shown);
    const [across, down] = shown.map((length) => 2 * Math.max(1, Math.round((length * scale) / 2)));
    return { width: across, height: down };
  }

  private async drawEvents(): Promise<void> {
    const { run, context, media } = this;
    if (!findOutput(run, ['tracks', 'objects'])?.match(/\.(gz|csv)$/)) return this.drawReel(this.frameTimes());
    const tracks = await openTracks(run, context);
    media.pixelAspect = tracks.source.pixelAspect;
    let isRead = false;
    const read: ReadTracks = async (take) => {
      isRead = true;
      this.storedPlate = (await tracks.read(take)).plate;
    };
    try {
      await this.drawReel(read);
      if (!isRead && !this.output('plate')) await read(() => {});
    } finally {
      tracks.close();
    }
  }

  /** For a run that has events and no boxes. */
  private frameTimes(): ReadTracks {
    const { fps, settings } = this.run.record;
    return async (take) => {
      for (const { first, last, start } of this.events) {
        for (let index = 0; first + index * settings.step <= last; index++)
          await take({ stamp: { number: first + index * settings.step, time: start + index / fps }, objects: [] });
      }
    };
  }

  private async drawReel(readTracks: ReadTracks): Promise<void> {
    const { run, inputs, events, context, media } = this;
    const { fps, settings } = run.record;
    const { pad = DEFAULT_TIMES.pad } = settings;
    const ownReel = this.output('reel');
    if (events.length === 0 || !(inputs ?? ownReel)) return;
    const seconds = 'seconds' in pad ? pad.seconds : pad.frame / (fps * settings.step);
    const plan = new ReelPlan(events, fps, seconds, inputs ? LONGEST_EVENT : Infinity);
    if (inputs) {
      // Without an encoder of H.264, an .mp4 is of a kind that no browser plays.
      const extension = (await context.ffmpeg().hasLibrary('libx264')) ? 'mp4' : 'webm';
      const reopen = reopener(inputs, run, this.sizeWithin(LONGEST_SIDE.reel), context);
      const onPeak = (event: MotionEvent, picture: Picture): Promise<void> =>
        this.saveThumbnail(event, (path) => writeJpeg(path, picture, context.workspace.heap, LONGEST_SIDE.thumbnail));
      await this.save('reel', extension, (path) =>
        writeReel(
          { plan, target: { path, extension: `.${extension}` }, reopen, readTracks, tracked: run.record, onPeak },
          context,
        ),
      );
    } else {
      await readTracks(({ stamp }) => void plan.place(stamp.time));
      await this.save('reel', 'mp4', (path) => copyFile(ownReel!, path));
    }
    for (const { event, inReel, isShortened } of plan.cuts)
      media.events[event.event] = { ...media.events[event.event], inReel, isShortened: isShortened || undefined };
  }

  private async copyThumbnails(): Promise<void> {
    const folder = this.output('thumbnails');
    for (const event of this.events) {
      const own = folder && join(folder, eventFile(event, 'jpg'));
      if (own && !this.media.events[event.event]?.thumbnail && existsSync(own))
        await this.saveThumbnail(event, (path) => saveJpeg(path, sharp(own), LONGEST_SIDE.thumbnail));
    }
  }

  private async copyFigures(): Promise<void> {
    const summary = this.output('summary');
    if (summary) await this.save('summary', 'csv', (path) => copyFile(summary, path));
    for (const [key, name] of [
      ['paths', 'activity'],
      ['preview', 'preview'],
    ] as const) {
      const figure = this.output(name);
      if (figure) await this.save(key, 'jpg', (path) => saveJpeg(path, sharp(figure), LONGEST_SIDE.figure));
    }
  }

  /** Any frame will do to draw regions on, where the run has no plate. */
  private async drawPlate(): Promise<void> {
    const own = this.output('plate');
    if (own) return this.save('plate', 'jpg', (path) => saveJpeg(path, sharp(own), LONGEST_SIDE.plate));
    const picture = this.storedPlate ?? (await this.inputAt(0, LONGEST_SIDE.plate));
    if (picture) await this.savePicture('plate', picture, LONGEST_SIDE.plate);
  }

  /** One frame as input, background and mask: the run's highlight, or else that of its videos with most foreground. */
  private async drawPanes(): Promise<void> {
    const [highlight, metrics] = [this.output('highlight'), this.output('metrics')];
    if (highlight) {
      const { width, height } = await sharp(highlight).metadata();
      for (const [index, key] of (['input', 'background', 'mask'] as const).entries()) {
        const pane = sharp(highlight).extract({ left: (index * width) / 3, top: 0, width: width / 3, height });
        await this.save(key, 'jpg', (path) => saveJpeg(path, pane));
      }
      return;
    }
    const { index, time } = metrics ? busiestRow(metrics) : this.busiestEvent();
    const input = await this.inputAt(time, LONGEST_SIDE.pane);
    if (input) await this.savePicture('input', input, LONGEST_SIDE.pane);
    for (const name of ['background', 'mask'] as const) {
      const video = this.output(name);
      const picture =
        video && (await this.firstFrame(await openInput(video, { start: { frame: index } }, this.context)));
      if (picture) await this.savePicture(name, picture, LONGEST_SIDE.pane);
    }
  }

  /** Its peak, by its place among the run's frames and by its time. Without events, the first frame. */
  private busiestEvent(): { index: number; time: number } {
    const { fps, settings, frameNumbers, firstFileNumber = 0 } = this.run.record;
    const [[first]] = frameNumbers;
    const peak = this.events.toSorted((a, b) => b.area - a.area)[0]?.peak ?? first;
    return {
      index: Math.floor((peak - first) / settings.step),
      time: (peak - firstFileNumber) / (fps * settings.step),
    };
  }

  private savePicture(key: keyof FileMedia, picture: Picture, side: number): Promise<void> {
    return this.save(key, 'jpg', (path) => writeJpeg(path, picture, this.context.workspace.heap, side));
  }

  private async inputAt(seconds: number, side: number): Promise<Picture | undefined> {
    const { inputs, run, context } = this;
    return inputs && this.firstFrame(await reopener(inputs, run, this.sizeWithin(side), context)({ seconds }));
  }

  private async firstFrame(source: VideoInput): Promise<Picture> {
    const data = this.context.workspace.heap.allocateBytes(frameBytes(source.format));
    await source.read(data).finally(() => source.close());
    return { ...source.format, data };
  }
}

/** The row of metrics.csv with most foreground. */
function busiestRow(path: string): { index: number; time: number } {
  let best = { index: 0, time: 0, foreground: -1 };
  for (const [index, line] of readFileSync(path, 'utf8').trim().split('\n').slice(1).entries()) {
    const [, time, foreground] = line.split(',').map(Number);
    if (foreground > best.foreground) best = { index, time, foreground };
  }
  return best;
}
