// The scores for readers: one table of backgrounds and one of masks, as Markdown and as LaTeX.
import { FIGURES } from '../truth/figures.js';
import { MEAN } from './means.js';
import { BACKGROUND_MEASURES, type BenchmarkRow, MASK_MEASURES } from './options.js';

export interface Table {
  title: string;
  headings: string[];
  /** How many of the first columns hold names. */
  names: number;
  /** The rows of one sequence, or of one mean, stand together. */
  groups: { isMean: boolean; rows: string[][] }[];
  note?: string;
}

const DAGGER = '†';
const TRAINED_NOTE = `${DAGGER} The classifier that draws mcur's masks was trained on this sequence, or on some in this mean.`;
/** A tabular cannot be broken between pages. */
const ROWS_OF_A_PAGE = 44;

export function tablesOf(rows: BenchmarkRow[], titles: string[]): Table[] {
  const groups = rows.flatMap((_, at) => (at % titles.length === 0 ? [rows.slice(at, at + titles.length)] : []));
  return Object.entries({ Backgrounds: BACKGROUND_MEASURES, Masks: MASK_MEASURES }).flatMap(([title, all]) => {
    const measures = all.filter((measure) => rows.some((row) => row[measure] !== undefined));
    if (measures.length === 0) return [];
    const isShown = (row: BenchmarkRow): boolean =>
      row.frames === undefined || measures.some((measure) => row[measure] !== undefined);
    const shown = groups.filter((group) => group.some(isShown));
    const cells = (row: BenchmarkRow, method: number): string[] => [
      [row.category, row.sequence].filter(Boolean).join(row.sequence === MEAN ? ' ' : '/'),
      titles[method] + (row.trained > 0 ? ` ${DAGGER}` : ''),
      ...measures.map((measure) => row[measure]?.toFixed(FIGURES[measure]!.decimals) ?? '-'),
    ];
    return {
      title,
      headings: ['Sequence', 'Method', ...measures.map((measure) => FIGURES[measure]!.label)],
      names: 2,
      groups: shown.map((group) => ({ isMean: group[0].sequence === MEAN, rows: group.map(cells) })),
      note: shown.flat().some(({ trained }) => trained > 0) ? TRAINED_NOTE : undefined,
    };
  });
}

const markdownText = (text: string): string => text.replace(/\p{Cc}/gu, ' ').replace(/[\\`*_[\]<>|~&$]/g, '\\$&');

export function markdownOf(tables: Table[]): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  const sections = tables.map(({ title, headings, names, groups, note }) => {
    const body = groups.flatMap(({ isMean, rows }) =>
      rows.map((row) => line(row.map(markdownText).map((cell, at) => (isMean && at === 0 ? `**${cell}**` : cell)))),
    );
    const rule = line(headings.map((_, at) => (at < names ? '---' : '---:')));
    return [`## ${title}`, '', line(headings), rule, ...body, ...(note ? ['', note] : [])].join('\n');
  });
  return `${sections.join('\n\n')}\n`;
}

const LATEX_SIGNS: Record<string, string> = {
  ...{ '\\': '\\textbackslash{}', '~': '\\textasciitilde{}', '^': '\\textasciicircum{}', '|': '\\textbar{}' },
  ...{ '<': '\\textless{}', '>': '\\textgreater{}', '[': '{[}', '*': '{*}', $: '\\char36{}', [DAGGER]: '$\\dagger$' },
};

/** A letter that LaTeX's own fonts lack is given by its number. */
function latexText(text: string): string {
  const escaped = (sign: string): string => {
    if (sign in LATEX_SIGNS) return LATEX_SIGNS[sign];
    if (/[#%&_{}]/.test(sign)) return `\\${sign}`;
    return /[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ]/.test(sign) ? sign : `(U+${sign.codePointAt(0)!.toString(16).toUpperCase()})`;
  };
  return [...text.normalize()].map(escaped).join('');
}

function tabulars({ title, headings, names, groups, note }: Table): string[] {
  const line = (cells: string[]): string => `${cells.map(latexText).join(' & ')} \\\\`;
  const size = groups[0].rows.length;
  const step = Math.max(1, Math.floor(ROWS_OF_A_PAGE / size));
  const pages = groups.flatMap((_, at) => (at % step === 0 ? [groups.slice(at, at + step)] : []));
  return pages.flatMap((page) => [
    `% ${title}`,
    '\\begin{center}\\small',
    `\\begin{tabular}{${'l'.repeat(names)}${'r'.repeat(headings.length - names)}}`,
    '\\hline',
    line(headings),
    ...page.flatMap(({ isMean, rows }, at) => [
      ...(at === 0 || size > 1 || isMean || page[at - 1].isMean ? ['\\hline'] : []),
      ...rows.map(line),
    ]),
    '\\hline',
    '\\end{tabular}',
    ...(note ? [`\\par\\smallskip ${latexText(note)}`] : []),
    '\\end{center}',
    '',
  ]);
}

export function latexOf(tables: Table[]): string {
  return [
    '% Compile this file, or \\input it in a document. It needs no package.',
    '\\expandafter\\ifx\\csname @nodocument\\endcsname\\relax \\def\\mcurend{}\\else',
    '\\documentclass{article}\\textwidth=7.5in \\oddsidemargin=-0.5in \\def\\mcurend{\\end{document}}\\begin{document}\\fi',
    '',
    ...tables.flatMap(tabulars),
    '\\mcurend',
    '',
  ].join('\n');
}
