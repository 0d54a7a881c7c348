/** A plot of curves, with a legend if there are several. */
import { scaleLinear } from 'd3-scale';
import { schemeTableau10 } from 'd3-scale-chromatic';
import { axes, BOTTOM, LEFT, TOP, valueRange } from './axes.js';
import { element, line, renderPng, text } from './svg.js';

export interface Curve {
  label: string;
  x: readonly number[];
  y: ArrayLike<number>;
  /** A reference, drawn in black. */
  dashed?: boolean;
}

export interface Plot {
  curves: readonly Curve[];
  labels: readonly [x: string, y: string];
  title: string;
}

const [WIDTH, HEIGHT, LINE_HEIGHT, LONGEST_LABEL] = [900, 450, 24, 48];

export function drawCurves({ curves, labels, title }: Plot): Uint8Array {
  const x = scaleLinear(valueRange(curves.flatMap((curve) => curve.x)), [LEFT, LEFT + WIDTH]);
  const [low, high] = valueRange(curves.flatMap((curve) => Array.from(curve.y)));
  const margin = (high - low) / 25;
  const y = scaleLinear([low - margin, high + margin], [TOP + HEIGHT, TOP]);
  const styleOf = ({ dashed }: Curve, k: number): Record<string, string | number> => ({
    stroke: dashed ? 'black' : schemeTableau10[k % 10],
    'stroke-width': dashed ? 1.2 : 2,
    'stroke-dasharray': dashed ? '6 4' : k < 10 ? 'none' : `${2 * Math.floor(k / 10)} 3`,
  });
  const named = curves.length > 1 ? curves.map(({ label }) => label.slice(0, LONGEST_LABEL)) : [];
  const legend = named.flatMap((label, k) => {
    const [left, top] = [LEFT + WIDTH + 25, TOP + 12 + k * LINE_HEIGHT];
    return [
      line([left, top], [left + 30, top], styleOf(curves[k], k)),
      text([left + 38, top + 5], label, { 'text-anchor': 'start' }),
    ];
  });
  const legendWidth = Math.max(0, ...named.map(({ length }) => 30 + 10 * length));
  return renderPng(
    LEFT + WIDTH + 50 + legendWidth,
    TOP + Math.max(HEIGHT, named.length * LINE_HEIGHT) + BOTTOM,
    [
      ...curves.map((curve, k) =>
        element('polyline', {
          points: curve.x.map((at, j) => `${x(at)},${y(curve.y[j])}`).join(' '),
          fill: 'none',
          ...styleOf(curve, k),
        }),
      ),
      ...axes(x, y, labels, title),
      ...legend,
    ],
  );
}
