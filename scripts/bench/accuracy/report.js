// The tables of the accuracy benchmark.
import { printTable } from '../table.js';

const HEADINGS = {
  f: 'F',
  alarms: 'Alarms',
  falseShare: 'False pixels',
  age: 'AGE',
  peps: 'pEPs',
  precision: 'Precision',
  recall: 'Recall',
  shots: 'Shots',
};
const DIGITS = { f: 4, alarms: 3, falseShare: 4, age: 2, peps: 4, precision: 3, recall: 3, shots: 0 };
const COMPARED = ['f', 'falseShare', 'age'];

const show = (scores, key) => scores?.[key]?.toFixed(DIGITS[key]) ?? '';
const distinct = (values) => [...new Set(values)];
/** The shaking camera has a target of its own, so it is left out of the means. */
const isAveraged = ({ name }) => !name.startsWith('traffic');

function meanOf(scores) {
  const mean = (values) => (values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : undefined);
  const keys = Object.keys(HEADINGS).filter((key) => key !== 'shots');
  return Object.fromEntries(keys.map((key) => [key, mean(scores.flatMap((each) => each?.[key] ?? []))]));
}

/** Each row is `{ name, scores, others }`, with the scores of each further column in `others`. */
export function printGroup(group, rows) {
  const keys = Object.keys(HEADINGS).filter((key) => rows.some(({ scores }) => key in scores));
  const columns = distinct(rows.flatMap(({ others }) => Object.keys(others)));
  const compared = columns.flatMap((column) =>
    COMPARED.filter((key) => rows.some(({ others }) => others[column]?.[key] !== undefined)).map((key) => [
      column,
      key,
    ]),
  );
  const averaged = rows.filter(isAveraged);
  const mean = {
    name: averaged.length < rows.length ? 'mean, without traffic' : 'mean',
    scores: meanOf(averaged.map(({ scores }) => scores)),
    others: Object.fromEntries(columns.map((column) => [column, meanOf(averaged.map(({ others }) => others[column]))])),
  };
  printTable(
    group,
    ['Case', ...keys.map((key) => HEADINGS[key]), ...compared.map(([column, key]) => `${HEADINGS[key]}, ${column}`)],
    [...rows, mean].map(({ name, scores, others }) => [
      name,
      ...keys.map((key) => show(scores, key)),
      ...compared.map(([column, key]) => show(others[column], key)),
    ]),
  );
}
