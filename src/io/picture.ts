/** A picture of one quantity: a colour map in two dimensions, a curve in one. */
import { scaleLinear, type ScaleLinear } from 'd3-scale';
import { interpolateViridis } from 'd3-scale-chromatic';
import { PNG } from 'pngjs';
import { QUANTITIES, type Field, type QuantityName } from '../grid/field.js';
import { positionAt, type Grid } from '../grid/grid.js';
import type { Outline } from '../grid/outline.js';
import { element, line, renderPng, text, verticalText } from './svg.js';

export interface Picture {
  grid: Grid;
  field: Field;
  quantity: QuantityName;
  bodies: readonly Outline[];
  caption: string;
}

type Scale = ScaleLinear<number, number>;

const [LEFT, TOP, BOTTOM] = [120, 50, 70];
const [LONGEST_WIDTH, LONGEST_HEIGHT, SHORTEST_SIDE] = [900, 640, 200];

function ticks(scale: Scale, pixelsApart: number): { at: number; label: string }[] {
  const [from, to] = scale.range();
  const count = Math.max(2, Math.abs(to - from) / pixelsApart);
  const size = Math.max(...scale.domain().map(Math.abs));
  const format = scale.tickFormat(count, size < 1e-2 || size >= 1e6 ? 'e' : 'f');
  return scale
    .ticks(count)
    .map((value) => ({ at: scale(value), label: value ? format(value) : '0' }));
}

/** The range of the values, widened if they differ by no more than round-off. */
function valueRange(values: Float64Array): number[] {
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-6 * size) return [low, high];
  return size === 0 ? [-1, 1] : [low - size / 10, high + size / 10];
}

function box(x: Scale, y: Scale): Record<string, number> {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  return { x: left, y: top, width: right - left, height: bottom - top };
}

const outline = (x: Scale, y: Scale): string =>
  element('rect', { ...box(x, y), fill: 'none', stroke: 'black' });

function axes(x: Scale, y: Scale, yLabel: string, title: string): string[] {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const yTicks = ticks(y, 70);
  const labelWidth = 10 * Math.max(...yTicks.map(({ label }) => label.length));
  return [
    outline(x, y),
    ...ticks(x, 110).flatMap(({ at, label }) => [
      line([at, bottom], [at, bottom + 6]),
      text([at, bottom + 25], label),
    ]),
    ...yTicks.flatMap(({ at, label }) => [
      line([left - 6, at], [left, at]),
      text([left - 10, at + 6], label, { 'text-anchor': 'end' }),
    ]),
    text([(left + right) / 2, bottom + 52], 'x (m)'),
    verticalText([Math.max(18, left - 28 - labelWidth), (top + bottom) / 2], yLabel),
    text([left, top - 18], title, { 'font-size': 18, 'text-anchor': 'start' }),
  ];
}

/** One pixel a value, with row 0 at the bottom, stretched over the box without smoothing. */
function heatMap(x: Scale, y: Scale, columns: number, fractions: Float64Array): string {
  const png = new PNG({ width: columns, height: fractions.length / columns });
  fractions.forEach((fraction, k) => {
    const pixel = (png.height - 1 - Math.floor(k / columns)) * columns + (k % columns);
    png.data.write(`${interpolateViridis(fraction).slice(1)}ff`, 4 * pixel, 'hex');
  });
  return element('image', {
    ...box(x, y),
    preserveAspectRatio: 'none',
    'image-rendering': 'optimizeSpeed',
    href: `data:image/png;base64,${PNG.sync.write(png).toString('base64')}`,
  });
}

function colourBar(left: number, values: Scale, label: string): string[] {
  const x = scaleLinear([left, left + 22]);
  const [bottom, top] = values.range();
  const ramp = new Float64Array(256).map((_, k) => k / 255);
  return [
    heatMap(x, values, 1, ramp),
    outline(x, values),
    ...ticks(values, 60).flatMap(({ at, label }) => [
      line([left + 22, at], [left + 28, at]),
      text([left + 32, at + 6], label, { 'text-anchor': 'start' }),
    ]),
    verticalText([left + 135, (top + bottom) / 2], label),
  ];
}

export function drawPicture({ grid, field, quantity, bodies, caption }: Picture): Uint8Array {
  const values = field.quantity(quantity);
  const { label, unit } = QUANTITIES[quantity];
  const [title, valueLabel] = [`${label}: ${caption}`, `${quantity} (${unit})`];
  const [xDomain, yDomain] = grid.map(({ from, to }) => [from, to]);

  if (grid.length === 1) {
    const x = scaleLinear(xDomain, [LEFT, LEFT + LONGEST_WIDTH]);
    const [low, high] = valueRange(values);
    const margin = (high - low) / 25;
    const y = scaleLinear([low - margin, high + margin], [TOP + 450, TOP]);
    const points = [...values].map((value, k) => `${x(positionAt(grid[0], k + 0.5))},${y(value)}`);
    const style = { fill: 'none', stroke: interpolateViridis(0.3), 'stroke-width': 2 };
    return renderPng(LEFT + LONGEST_WIDTH + 50, TOP + 450 + BOTTOM, [
      element('polyline', { points: points.join(' '), ...style }),
      ...axes(x, y, valueLabel, title),
    ]);
  }

  // To scale, unless that would leave a sliver.
  const aspect = (xDomain[1] - xDomain[0]) / (yDomain[1] - yDomain[0]);
  const side = (length: number, longest: number): number =>
    Math.round(Math.max(SHORTEST_SIDE, Math.min(length, longest)));
  const width = side(LONGEST_HEIGHT * aspect, LONGEST_WIDTH);
  const height = side(LONGEST_WIDTH / aspect, LONGEST_HEIGHT);
  const x = scaleLinear(xDomain, [LEFT, LEFT + width]);
  const y = scaleLinear(yDomain, [TOP + height, TOP]);
  const range = valueRange(values);
  const fraction = scaleLinear(range, [0, 1]);
  const bodyStyle = { stroke: '#e4572e', 'stroke-width': 3 };
  return renderPng(LEFT + width + 185, TOP + height + BOTTOM, [
    heatMap(
      x,
      y,
      grid[0].cells,
      values.map((value) => fraction(value)),
    ),
    ...bodies.map(({ points: [from, to] }) =>
      line([x(from[0]), y(from[1])], [x(to[0]), y(to[1])], bodyStyle),
    ),
    ...axes(x, y, 'y (m)', title),
    ...colourBar(LEFT + width + 25, scaleLinear(range, y.range()), valueLabel),
  ]);
}
