// A folder of videos, such as a camera's card, is a batch of them.
import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';
import { framesFolder, isImageName } from '../../media/sources/image-list.js';
import { isReportFolder } from '../report/folder.js';
import { readRunRecord } from '../runs/earlier-run.js';
import { frameFolder } from '../runs/naming.js';
import { foldersUnder } from '../runs/tree.js';

/** A camera's small copies, such as .lrv and .lrf, are not among them. */
const VIDEO_NAME =
  /\.(mp4|m4v|mov|avi|mkv|webm|[mh]26[45]|26[45]|hevc|ts|m2ts|mts|m2v|mpe?g|vob|mod|tod|wmv|asf|flv|3gp|3g2|ogv|mxf|dv|dav|mjpe?g|nut|y4m)$/i;
/** As cameras name their files: with a counter at the end, or with a date. */
const CAMERA_NAME = /\d{3}$|\d{6}|\d{4}-\d\d-\d\d/;

/** Frames may have a few videos beside them that were made of them. A card has photos beside the videos that it took. */
function areFrames(images: string[], videos: string[]): boolean {
  const numbered = images.filter((name) => /\d/.test(parse(name).name));
  return numbered.length > videos.length && !videos.some((video) => CAMERA_NAME.test(parse(video).name));
}

/**
 * The videos in a folder and in its subfolders, in natural order, without those of runs and reports. It is empty for a
 * folder of frames, and for anything that is no folder.
 */
export function findVideos(folder: string, onWarning?: (message: string) => void): string[] {
  if (!existsSync(folder) || !frameFolder(folder)) return [];
  const [videos, faults]: string[][] = [[], []];
  let images: string[] | undefined;
  for (const { path, files, folders, error } of foldersUnder(folder)) {
    if (error) faults.push((error as Error).message);
    images ??= files.filter(isImageName);
    if (isReportFolder(path) || readRunRecord(path)) folders.clear();
    else videos.push(...files.filter((name) => VIDEO_NAME.test(name)).map((name) => join(path, name)));
  }
  if (videos.length === 0 || framesFolder(folder) !== folder) return [];
  if (areFrames(images!, videos)) {
    onWarning?.(`${folder} is read as a folder of frames; to scan a video in it, such as ${videos[0]}, name that`);
    return [];
  }
  for (const fault of faults) onWarning?.(`${fault}; any videos there are left out`);
  return videos;
}
