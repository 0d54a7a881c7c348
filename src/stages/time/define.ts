import type { z } from 'zod';
import type { Scalar, Vector } from '../../kernels/expression.js';
import { Definition } from '../../schemas/definition.js';
import type { Header, NoOptions, OptionsOf } from '../../schemas/definition.js';
import { blaming } from '../blame.js';
import { expectState, type StepContext } from '../step-context.js';

export interface TimeInput extends StepContext {
  /** The cell's primitive variables after the stage before. */
  W: Vector;
  /** Those at the start of the step. In the first stage they are W. */
  start: Vector;
  /** dU/dt from the fluxes through its faces, at W. */
  rate: Vector;
  dt: Scalar;
  /** This stage's number, from 0, and its entry in the scheme's `shares`. */
  stage: number;
  share: number;
}

export interface TimeScheme {
  /** For each stage, the part of dt for which it applies its rate. */
  shares: readonly number[];
  advance(input: TimeInput): Vector;
}

/** A time scheme: the primitive variables after each of its stages of transport. */
export function defineTime<const Name extends string, Shape extends z.ZodRawShape = NoOptions>(
  header: Header<Name, Shape, { shares?: readonly number[] }>,
  formula: (input: TimeInput, options: OptionsOf<Shape>) => Vector,
): Definition<'time', TimeScheme, Name, Shape> {
  const { shares = [1] } = typeof header === 'string' ? {} : header;
  if (shares.length === 0 || !shares.every((share) => share > 0)) {
    throw new RangeError('"shares" needs one positive number for each stage.');
  }
  return new Definition('time', header, (options, self) => ({
    shares,
    advance: (input) => blaming(self, () => expectState(formula(input, options), input)),
  }));
}
