/** Finds and words what is wrong with a state. */
import { cellCount, describeCell, type Grid } from '../grid/grid.js';
import { inputs } from '../kernels/expression.js';
import { evaluator } from '../kernels/interpreter.js';
import type { MomentModel } from '../physics/model.js';
import type { Variable } from '../physics/moments.js';

const UNIT_NAMES: Record<string, string> = {
  '1 0': ' kg/m³',
  '1 2': ' Pa',
  '1 4': ' kg·m/s⁴',
  '3 6': ' Pa³',
};

const unitName = ({ density, speed }: Pick<Variable, 'density' | 'speed'>): string =>
  UNIT_NAMES[`${density} ${speed}`] ?? '';

/** A function that says what is wrong with primitive variables in SI units, if anything is. */
function faultFinder(model: MomentModel): (W: Float64Array) => string | undefined {
  const { variables } = model;
  const constraints = model.constraints(inputs(variables.length));
  const valuesOf = evaluator(variables.length, (W) => model.constraints(W).map((c) => c.value));
  return (W) => {
    const values = valuesOf(W);
    const broken = values.findIndex((value) => value <= 0);
    if (broken >= 0) {
      const value = `${values[broken].toExponential(1)}${unitName(constraints[broken])}`;
      return `${constraints[broken].name} = ${value} is ${values[broken] < 0 ? 'negative' : 'zero'}`;
    }
    const lost = W.findIndex((value) => !Number.isFinite(value));
    return lost < 0 ? undefined : `${variables[lost].name} is ${W[lost]}`;
  };
}

/** The first faulty cell, in an order that no partitioning changes, and how many more there are. */
export function diagnose(
  model: MomentModel,
  grid: Grid,
  stateOf: (cell: number) => Float64Array,
): string | undefined {
  const faultOf = faultFinder(model);
  let first: string | undefined;
  let others = 0;
  for (let cell = 0; cell < cellCount(grid); cell++) {
    const fault = faultOf(stateOf(cell));
    if (fault === undefined) continue;
    if (first === undefined) first = `${describeCell(grid, cell)}: ${fault}.`;
    else others++;
  }
  return others === 0
    ? first
    : `${first} ${others} more ${others === 1 ? 'cell fails' : 'cells fail'} too.`;
}
