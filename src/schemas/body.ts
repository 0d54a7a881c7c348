/** The bodies of a case, as they are written. */
import { z } from 'zod';
import { filePath } from './surroundings.js';
import { measure, positiveMeasure } from './measures.js';
import { nameAmong, respelled } from './spelling.js';
import { describeValue, isMapping, MISSING, parse, refuse, spelled, suggest } from './parse.js';

const place = z
  .array(measure('length'))
  .length(2, { error: 'expected two numbers: [x, y].' })
  .readonly();

/** Scaling and rotating are about the origin, and come first. `rotate` is in degrees, anticlockwise. */
const placing = {
  scale: positiveMeasure('length').optional(),
  rotate: measure('angle').optional(),
  translate: place.optional(),
};

const SHAPES = {
  segment: z.strictObject({ shape: z.literal('segment'), from: place, to: place, ...placing }),
  circle: z.strictObject({
    shape: z.literal('circle'),
    center: place,
    radius: positiveMeasure('length'),
    sides: z.int().min(8).max(1e4).default(360),
    ...placing,
  }),
  polygon: z.strictObject({
    shape: z.literal('polygon'),
    points: z.array(place).min(3).readonly(),
    ...placing,
  }),
  outline: z.strictObject({ shape: z.literal('outline'), path: filePath, ...placing }),
};
type Shape = (typeof SHAPES)[keyof typeof SHAPES];
export type Body = z.output<Shape>;

export const bodySchema = spelled<Body, z.input<Shape>>((value) => {
  if (!isMapping(value))
    return refuse(`expected a mapping with a "shape", found ${describeValue(value)}.`);
  const { shape } = respelled(value, ['shape']);
  const known = nameAmong(shape, Object.keys(SHAPES));
  if (known) return parse<Body>(SHAPES[known as Body['shape']], value);
  const advice = suggest(typeof shape === 'string' ? shape : '', Object.keys(SHAPES));
  return refuse(
    `${shape === undefined ? MISSING : `no shape named ${describeValue(shape)}.`} ${advice}`,
    ['shape'],
  );
}, Object.values(SHAPES));
