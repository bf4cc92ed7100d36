// As in CDnet's scripts, a category's score is the mean of its sequences', and the overall one the mean of the categories'.
import { BACKGROUND_MEASURES, type BenchmarkRow, MASK_MEASURES } from './options.js';

export const MEAN = 'mean';
export const OVERALL = 'overall';

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Each score is averaged over the rows that have it. If a run has failed, a mean of the others would mislead. */
function meanOf(rows: BenchmarkRow[], category: string): BenchmarkRow {
  const [{ method, M, shape }] = rows;
  const mean: BenchmarkRow = {
    category,
    sequence: MEAN,
    method,
    M,
    shape,
    trained: sum(rows.map((row) => row.trained)),
  };
  if (rows.some(({ frames }) => frames === undefined)) return mean;
  for (const total of ['frames', 'seconds'] as const) mean[total] = +sum(rows.map((row) => row[total]!)).toFixed(3);
  for (const measure of [...BACKGROUND_MEASURES, ...MASK_MEASURES]) {
    const values = rows.flatMap((row) => row[measure] ?? []);
    if (values.length > 0) mean[measure] = sum(values) / values.length;
  }
  return mean;
}

/** Each group has a row for each method. Gives the groups by category, each followed by its means, and the overall ones. */
export function withMeans(groups: BenchmarkRow[][]): BenchmarkRow[][] {
  const across = (members: BenchmarkRow[][], category: string): BenchmarkRow[] =>
    members[0].map((_, method) =>
      meanOf(
        members.map((rows) => rows[method]),
        category,
      ),
    );
  const categories = [...new Set(groups.map(([{ category }]) => category))].map((name) => {
    const members = groups.filter(([{ category }]) => category === name);
    return { name, members, means: across(members, name) };
  });
  const isFlat = categories.length === 1 && categories[0].name === '';
  return [
    ...categories.flatMap(({ members, means }) => (isFlat ? members : [...members, means])),
    across(
      categories.map(({ means }) => means),
      OVERALL,
    ),
  ];
}
