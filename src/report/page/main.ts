/** Lays out the report. This folder runs in the browser. */
import type { Content, Item } from '../content.js';
import { curvesOf } from './curves.js';
import { html } from './dom.js';
import { figure } from './figure.js';
import { graphOf } from './graph.js';
import { mapOf } from './map.js';

const { title, version, sheets, sections } = JSON.parse(
  document.getElementById('content')?.textContent ?? '',
) as Content;

async function elementOf(item: Item): Promise<HTMLElement> {
  switch (item.kind) {
    case 'map':
      return figure(mapOf(item, sheets));
    case 'curves':
      return figure(curvesOf(item));
    case 'graph':
      return figure(graphOf(item));
    case 'note':
      return html('p', { className: 'note' }, item.text);
    case 'listing':
      return html('details', {}, html('summary', {}, item.title), html('pre', {}, item.text));
    case 'table': {
      const rows = item.rows.map((row, k) =>
        html('tr', {}, ...row.map((cell) => html(k === 0 ? 'th' : 'td', {}, cell))),
      );
      return html('div', {}, html('table', {}, html('caption', {}, item.title), ...rows));
    }
  }
}

document.title = title;
document.body.append(
  html('h1', {}, title),
  html('p', {}, `Made by Rarefy ${version}. Error bars are one standard error.`),
  html(
    'nav',
    {},
    ...sections.map((section, k) => html('a', { href: `#section-${k}` }, section.title)),
  ),
);
for (const [k, section] of sections.entries()) {
  const items = html('div', { className: 'items' });
  document.body.append(html('h2', { id: `section-${k}` }, section.title), items);
  for (const item of section.items) items.append(await elementOf(item));
}
document.body.dataset.drawn = 'true';
