/** What every part of a solver's step is given. All values are in the kernel's scaled units. */
import type { z } from 'zod';
import type { Vector } from '../kernels/expression.js';
import type { Gas } from '../physics/gas.js';
import type { MomentModel } from '../physics/model.js';
import type { Units } from '../physics/units.js';
import { Definition } from '../schemas/definition.js';
import type { Header, NoOptions, OptionsOf, StageKind } from '../schemas/definition.js';
import { blaming, expectVector } from './blame.js';

export interface StepContext {
  readonly model: MomentModel;
  readonly gas: Gas;
  /** p/ρ for each kelvin. */
  readonly gasConstant: number;
  readonly cfl: number;
  /** Divide an SI value by these to use it in a formula. */
  readonly units: Units;
  /** The primitive variables of an entry of the case's `states`. */
  readonly namedState: (name: string) => Vector;
}

export type FormulaDefiner<Kind extends StageKind, Input, Output> = <
  const Name extends string,
  Shape extends z.ZodRawShape = NoOptions,
>(
  header: Header<Name, Shape>,
  formula: (input: Input, options: OptionsOf<Shape>) => Output,
) => Definition<Kind, (input: Input) => Output, Name, Shape>;

/** Makes the `define…` function of a kind whose stages are each one formula. `check` sees each result. */
export function formulaDefiner<Kind extends StageKind, Input, Output>(
  kind: Kind,
  check: (output: Output, input: Input) => Output,
): FormulaDefiner<Kind, Input, Output> {
  return (header, formula) =>
    new Definition(
      kind,
      header,
      (options, self) => (input: Input) =>
        blaming(self, () => check(formula(input, options), input)),
    );
}

/** Checks that a result has one value for each variable of the model. */
export const expectState = (result: unknown, { model }: Pick<StepContext, 'model'>): Vector =>
  expectVector(result, model.variables.length);
