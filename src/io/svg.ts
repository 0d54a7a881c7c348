/** The few SVG elements that pictures are made of, and their conversion to PNG. */
import { createRequire } from 'node:module';
import { Resvg } from '@resvg/resvg-js';

type Attributes = Record<string, string | number>;

const escape = (text: string): string =>
  text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

export function element(name: string, attributes: Attributes, ...children: string[]): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escape(`${value}`)}"`,
  );
  return `<${name}${written.join('')}>${children.join('')}</${name}>`;
}

export function line([x1, y1]: number[], [x2, y2]: number[], style: Attributes = {}): string {
  return element('line', { x1, y1, x2, y2, stroke: 'black', ...style });
}

export function text([x, y]: number[], content: string, style: Attributes = {}): string {
  return element('text', { x, y, 'text-anchor': 'middle', ...style }, escape(content));
}

/** Text that reads upwards. */
export function verticalText([x, y]: number[], content: string): string {
  return text([x, y], content, { transform: `rotate(-90 ${x} ${y})` });
}

/** The font ships with the package: compute nodes often have none. */
export function renderPng(width: number, height: number, elements: string[]): Uint8Array {
  const font = createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, 'font-size': 16 };
  return new Resvg(element('svg', root, ...elements), {
    background: 'white',
    font: { loadSystemFonts: false, fontFiles: [font], defaultFontFamily: 'DejaVu Sans' },
  })
    .render()
    .asPng();
}
