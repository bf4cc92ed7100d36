// When a recording began, as ISO 8601. It has a zone only if the file states one.

const DATE = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)?$/;
/** A camera whose clock was never set counts from 1904 or 1970. */
const EARLIEST_YEAR = '1971';

/** Undefined for text that is no date, or only the start of a clock's count. */
export function parseRecorded(text: string): string | undefined {
  const [, day, time, fraction = '', zone = ''] = DATE.exec(text.trim()) ?? [];
  if (!day || day < EARLIEST_YEAR || Number.isNaN(Date.parse(`${day}T${time}Z`))) return undefined;
  return `${day}T${time}${fraction.replace(/\.?0*$/, '')}${zone.replace(/(\d\d)(\d\d)/, '$1:$2')}`;
}

/** ffmpeg's options that date an MP4 `seconds` after `recorded`. A time without a zone keeps its digits. */
export function creationTime(recorded: string | undefined, seconds: number): string[] {
  if (recorded === undefined) return [];
  const began = Date.parse(DATE.exec(recorded)?.[4] ? recorded : `${recorded}Z`);
  return ['-metadata', `creation_time=${new Date(began + 1000 * seconds).toISOString()}`];
}
