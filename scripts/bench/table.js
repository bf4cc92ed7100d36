/** Prints a Markdown table under a heading. */
export function printTable(heading, columns, rows) {
  const lines = [columns, columns.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${heading}\n\n${lines.join('\n')}`);
}
