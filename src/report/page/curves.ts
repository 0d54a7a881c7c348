/** Profiles and histories, with error bars and values on hover. */
import type { CurveFigure } from '../content.js';
import { d3, figureOf, Plot, PLOT_STYLE, stacked, svg, tick, WIDTH } from './dom.js';
import type { Drawable, View } from './figure.js';

const DASHES = '6 4';

function draw(
  { title, xLabel, quantities, series }: CurveFigure,
  { quantity, logarithmic }: View,
): SVGElement {
  const drawn = series
    .map((each, k) => ({ ...each, colour: d3.schemeObservable10[k % 10] }))
    .filter(({ values }) => quantity in values)
    .map(({ x, values, errors, ...look }) => {
      const points = x.map((at, k) => {
        const value = values[quantity][k] ?? NaN;
        return {
          x: at,
          y: logarithmic && value <= 0 ? NaN : value,
          error: errors?.[quantity]?.[k],
          label: look.label,
        };
      });
      return { ...look, points };
    });
  const all = drawn.flatMap(({ points }) => points).filter(({ y }) => Number.isFinite(y));
  type Point = (typeof all)[number];
  const barEnd =
    (sign: number) =>
    ({ y, error = 0 }: Point): number =>
      logarithmic ? Math.max(y + sign * error, y / 2) : y + sign * error;
  const plot = Plot.plot({
    ...{
      width: WIDTH,
      height: 330,
      marginLeft: 70,
      marginTop: 26,
      marginBottom: 42,
      style: PLOT_STYLE,
      grid: true,
    },
    x: { label: xLabel, labelAnchor: 'center', labelArrow: 'none', tickFormat: tick },
    y: {
      label: quantities[quantity],
      labelArrow: 'none',
      type: logarithmic ? 'log' : 'linear',
      nice: true,
      ticks: 6,
      tickFormat: logarithmic ? '~g' : tick,
    },
    marks: [
      Plot.frame(),
      drawn.map(({ points, colour, style }) =>
        style === 'dots'
          ? [
              Plot.ruleX(
                points.filter(({ error }) => error),
                {
                  x: 'x',
                  y1: barEnd(-1),
                  y2: barEnd(1),
                  stroke: colour,
                  ariaDescription: 'error bars',
                },
              ),
              Plot.dot(points, { x: 'x', y: 'y', fill: colour, r: points.length > 60 ? 1.6 : 3 }),
            ]
          : Plot.line(points, {
              x: 'x',
              y: 'y',
              stroke: colour,
              strokeDasharray: style === 'dashed' ? DASHES : undefined,
            }),
      ),
      Plot.tip(
        all,
        Plot.pointer({
          x: 'x',
          y: 'y',
          title: ({ x, y, error, label }: Point) =>
            `${label}\n${xLabel}: ${figureOf(x)}\n${figureOf(y)}${error ? ` ± ${Number(error.toPrecision(2))}` : ''}`,
        }),
      ),
    ],
  });

  let [left, top] = [0, 12];
  const entries = drawn.flatMap(({ label, colour, style }) => {
    const length = 44 + 6.5 * label.length;
    if (left > 0 && left + length > WIDTH) [left, top] = [0, top + 18];
    const start = (left += length) - length;
    const dashes = { line: 'none', dashed: DASHES, dots: '0 8' }[style];
    return [
      svg('path', {
        d: `M${start + 2},${top - 4}h24`,
        stroke: colour,
        'stroke-width': style === 'dots' ? 4 : 2,
        'stroke-linecap': 'round',
        'stroke-dasharray': dashes,
      }),
      svg('text', { x: start + 32, y: top }, label),
    ];
  });
  return stacked(title, [svg('svg', { width: WIDTH, height: top + 6 }, ...entries), plot]);
}

export const curvesOf = (item: CurveFigure): Drawable => ({
  title: item.title,
  quantities: item.quantities,
  view: { quantity: item.quantity, logarithmic: item.logarithmic ?? false },
  draw: (view) => draw(item, view),
});
