// Bundles the report's page, with its libraries, into dist/page. `mcur report` copies it into each index.html.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import esbuild from 'esbuild';

const BUNDLED_PACKAGES = ['preact', 'csv-stringify'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const notices = BUNDLED_PACKAGES.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
await esbuild.build({
  entryPoints: ['src/page/main.tsx', 'src/page/style/main.css'],
  entryNames: '[name]',
  outdir: 'dist/page',
  bundle: true,
  minify: true,
  target: 'es2023',
  footer: { js: `/*\n${notices.join('\n')}*/` },
});
