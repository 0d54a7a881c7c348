/** The frame of a plot: its axes, ticks and labels. */
import type { ScaleLinear } from 'd3-scale';
import { element, line, text, verticalText } from './svg.js';

export type Scale = ScaleLinear<number, number>;

export const [LEFT, TOP, BOTTOM] = [120, 50, 70];

export function ticks(scale: Scale, pixelsApart: number): { at: number; label: string }[] {
  const [from, to] = scale.range();
  const count = Math.max(2, Math.abs(to - from) / pixelsApart);
  const size = Math.max(...scale.domain().map(Math.abs));
  const format = scale.tickFormat(count, size < 1e-2 || size >= 1e6 ? 'e' : 'f');
  return scale
    .ticks(count)
    .map((value) => ({ at: scale(value), label: value ? format(value) : '0' }));
}

/** The range of the values, widened if they differ by no more than round-off. */
export function valueRange(values: readonly number[]): number[] {
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-6 * size) return [low, high];
  return size === 0 ? [-1, 1] : [low - size / 10, high + size / 10];
}

export function box(x: Scale, y: Scale): Record<string, number> {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  return { x: left, y: top, width: right - left, height: bottom - top };
}

export const outline = (x: Scale, y: Scale): string =>
  element('rect', { ...box(x, y), fill: 'none', stroke: 'black' });

export function axes(
  x: Scale,
  y: Scale,
  [xLabel, yLabel]: readonly string[],
  title: string,
): string[] {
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
    text([(left + right) / 2, bottom + 52], xLabel),
    verticalText([Math.max(18, left - 28 - labelWidth), (top + bottom) / 2], yLabel),
    text([left, top - 18], title, { 'font-size': 18, 'text-anchor': 'start' }),
  ];
}
