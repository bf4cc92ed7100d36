// Puts the report's data and its script into one HTML file. The build bundles src/page/ into dist/page/.
import { readFileSync } from 'node:fs';
import type { ReportData } from './report-data.js';

/** Tells our page from one of the user's. */
export const PAGE_MARK = '<meta name="generator" content="mcur">';

/** The command's bundle lies as deep in dist/ as this module does. */
const built = (name: string): string => readFileSync(new URL(`../page/${name}`, import.meta.url), 'utf8');

export function reportPage(data: ReportData): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${PAGE_MARK}
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>mcur report</title>
<style>${built('main.css')}</style>
</head>
<body>
<noscript>This report needs JavaScript. files.csv, beside it, has the table of files.</noscript>
<script type="application/json" id="report">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${built('main.js')}</script>
</body>
</html>
`;
}
