/**
 * Most fluxes are a_L F_L + b_L U_L + a_R F_R + b_R U_R, with the same four weights for every
 * component. A model can form aF + bU for about the cost of F alone, which saves a fifth of a
 * 14-moment flux. This finds the weights by differentiation, so no flux needs to know of it.
 */
import { differentiate } from '../../kernels/differentiate.js';
import { inputs, inputsOf, rounded, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { flatten } from '../../kernels/program.js';
import type { Flux, FluxInput } from './define.js';

export function fusedFlux(flux: Flux, input: FluxInput): Vector {
  const { model, left, right, axis } = input;
  if (!model.mixedFlux) return flux(input);
  const withParts = ([leftF, leftU, rightF, rightU]: Vector[]): Vector =>
    flux({
      ...input,
      left: { ...left, F: leftF, U: leftU },
      right: { ...right, F: rightF, U: rightU },
    });

  const parts = [0, 1, 2, 3].map(() => inputs(left.W.length));
  const opaque = withParts(parts);
  const derivatives = parts.map((part) => part.map((symbol) => differentiate(opaque, symbol)));
  const diagonals = derivatives.map((columns) => columns.map((column, k) => column[k]));
  const separate = derivatives.every((columns) =>
    columns.every((column, k) => column.every((entry, row) => row === k || entry === 0)),
  );
  const used = inputsOf(diagonals.flat());
  const linear = !parts.flat().some((symbol) => used.includes(symbol));
  const uniform = diagonals.every((weights) => new Set(flatten(used, weights).outputs).size === 1);
  if (!separate || !linear || !uniform) return flux(input);

  const [a, b, c, d] = diagonals.map(([weight]) => weight);
  const rest = withParts(parts.map((part) => part.map(() => 0)));
  // Rounded apart, so that mirror-image sides cancel exactly on a backend with fused multiply-add.
  const fromLeft = model.mixedFlux(left.W, axis, a, b).map(rounded);
  const fromRight = model.mixedFlux(right.W, axis, c, d).map(rounded);
  return math`${fromLeft} + ${fromRight} + ${rest}`;
}
