/** One HTML file that needs nothing else: the content, the plotting libraries and the page's own code. */
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Content } from './content.js';

const PAGE = fileURLToPath(new URL('../../dist/report/page/', import.meta.url));

const STYLE = `
:root { font: 15px/1.45 system-ui, sans-serif; color: #1b1e23; background: white; }
body { margin: 0 auto; padding: 1rem 1.5rem 4rem; max-width: 1400px; }
nav { display: flex; flex-wrap: wrap; gap: .3rem 1.2rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; overflow-wrap: anywhere; }
.items { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(560px, 100%), 1fr)); gap: 1.2rem 2rem; }
.items > :not(figure) { grid-column: 1 / -1; margin: 0; overflow-x: auto; }
figure { margin: 0; }
figure svg.figure { max-width: 100%; height: auto; display: block; }
.controls { display: flex; flex-wrap: wrap; align-items: center; gap: .3rem .8rem; font-size: 13px; }
.controls select { max-width: 18rem; }
output { display: block; min-height: 1.5em; font-size: 13px; font-variant-numeric: tabular-nums; }
table { border-collapse: collapse; }
caption { text-align: left; font-weight: 600; }
td, th { padding: .25rem 1.2rem .25rem 0; border-bottom: 1px solid #e3e3e3; text-align: left; vertical-align: top; }
.note { padding-left: .7rem; border-left: 3px solid #e4a11b; white-space: pre-wrap; }
pre { background: #f5f5f5; padding: .8rem; }
`;

const asUrl = (code: string): string =>
  `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`;

/** No text in it can end its script element. */
const asScriptJson = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');

/** A library's own browser build, which sets a global, with its licence. */
function library(name: string, build: string): string {
  const root = join(dirname(createRequire(import.meta.url).resolve(name)), '..');
  const licence = readFileSync(join(root, 'LICENSE'), 'utf8').replaceAll('--', '- -');
  return `<!-- ${name}\n${licence}-->\n<script src="${asUrl(readFileSync(join(root, 'dist', build), 'utf8'))}"></script>`;
}

export function htmlOf(content: Content): string {
  // A data URL has no folder, so the page's modules name each other through an import map.
  const modules = readdirSync(PAGE)
    .filter((file) => file.endsWith('.js'))
    .map(
      (file) =>
        [
          file,
          asUrl(readFileSync(join(PAGE, file), 'utf8').replaceAll("from './", "from '")),
        ] as const,
    );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:">
<title>Rarefy report</title>
<style>${STYLE}</style>
</head>
<body>
<noscript>This report needs JavaScript to draw its figures.</noscript>
<script type="application/json" id="content">${asScriptJson(content)}</script>
${library('d3', 'd3.min.js')}
${library('@observablehq/plot', 'plot.umd.min.js')}
<script type="importmap">${asScriptJson({ imports: Object.fromEntries(modules) })}</script>
<script type="module">import 'main.js';</script>
</body>
</html>
`;
}
