/** The page's building blocks. Text only ever enters it as text nodes. */
import type * as PlotLibrary from '@observablehq/plot';
import type * as D3Library from 'd3';

/** The page loads their browser builds, which set these. */
export const { Plot, d3 } = globalThis as unknown as {
  Plot: typeof PlotLibrary;
  d3: typeof D3Library;
};

export const WIDTH = 660;
export const PLOT_STYLE = { fontSize: '12px', fontFamily: 'sans-serif', overflow: 'visible' };

export function html<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

export function svg(
  name: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, `${value}`);
  element.append(...children);
  return element;
}

/** One picture of a title and some SVGs below each other, so that an export has all of them. */
export function stacked(title: string, parts: readonly Element[], width = WIDTH): SVGElement {
  let height = 26;
  for (const part of parts) {
    part.setAttribute('y', `${height}`);
    height += Number(part.getAttribute('height')) + 4;
  }
  return svg(
    'svg',
    {
      class: 'figure',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      'font-family': 'sans-serif',
      'font-size': 12,
      color: 'black',
      role: 'img',
      'aria-label': title,
    },
    svg('rect', { width, height, fill: 'white' }),
    svg(
      'text',
      {
        x: 0,
        y: 17,
        'font-size': Math.min(14, (1.75 * width) / title.length),
        'font-weight': 'bold',
      },
      title,
    ),
    ...parts,
  );
}

export const figureOf = (value: number): string => `${Number(value.toPrecision(4))}`;

/** Short for any size: 0.25, 12,000, 4e-6. */
export const tick = (value: number): string =>
  d3.format(value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6) ? ',~r' : '.3~e')(
    value,
  );
