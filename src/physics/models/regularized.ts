/**
 * The 10-moment system with the heat flux Q_ijk = −(τ/Pr)(P_il ∂_l Θ_jk + P_jl ∂_l Θ_ik + P_kl ∂_l Θ_ij),
 * where Θ = P/ρ and τ = 1/ν. Q is stored with the state, so that boundaries, limiters and halos treat
 * it as any other variable, but nothing conserves it: each step sets it from the gradients.
 */
import { add, type Scalar, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { collisionFrequency, type Gas } from '../gas.js';
import type { MomentModel } from '../model.js';
import { MOMENT_VARIABLES, unpackMoments } from '../moments.js';
import {
  AXES,
  dot,
  meanDiagonal,
  packTensor,
  tensor,
  trace,
  unpackTensor,
  ZERO_VECTOR,
} from '../tensor.js';
import { gaussianModel } from './gaussian.js';
import { hierarchy } from './hierarchy.js';

const TRIPLES = AXES.flatMap((i) =>
  AXES.slice(i).flatMap((j) => AXES.slice(j).map((k) => [i, j, k])),
);
const NONE = TRIPLES.map(() => 0);

const ten = (W: Vector): Vector => W.slice(0, 10);
const heatFlux = (W: Vector, ...indices: number[]): Scalar =>
  W[10 + TRIPLES.findIndex((triple) => triple.join() === indices.toSorted().join())];

export function regularizedModel(prandtl: number): MomentModel {
  const conductance = (W: Vector, gas: Gas): Scalar =>
    math`1 / (${prandtl} * ${collisionFrequency(gas, W[0], meanDiagonal(unpackMoments(ten(W)).P))})`;
  const mixedFlux: MomentModel['mixedFlux'] = (W, axis, a, b) => {
    const closing = { P: tensor((i, j) => heatFlux(W, i, j, axis)), Q: ZERO_VECTOR, R: 0 };
    return [
      ...hierarchy(10)
        .fluxes(() => closing)
        .mixedFlux(ten(W), axis, a, b),
      ...NONE,
    ];
  };
  return {
    variables: [
      ...gaussianModel.variables,
      ...TRIPLES.map((triple) => triple.map((i) => 'xyz'[i]).join('')).map((indices) => ({
        name: `Q_${indices}`,
        indices,
        density: 1,
        speed: 3,
      })),
    ],
    conserved: (W) => [...gaussianModel.conserved(ten(W)), ...NONE],
    primitive: (U) => [...gaussianModel.primitive(ten(U)), ...NONE],
    addConserved: (W, change) => [
      ...gaussianModel.addConserved(ten(W), ten(change)),
      ...W.slice(10),
    ],
    flux: (W, axis) => mixedFlux(W, axis, 1, 0),
    mixedFlux,
    waveSpeeds: (W, axis) => gaussianModel.waveSpeeds(ten(W), axis),
    constraints: (W) => gaussianModel.constraints(ten(W)),
    toMoments: (W) => ({
      ...gaussianModel.toMoments(ten(W)),
      Q: AXES.map((i) => add(...AXES.map((j) => heatFlux(W, i, j, j)))),
    }),
    fromMoments: (moments) => [...gaussianModel.fromMoments(moments), ...NONE],
    gradients: {
      first: 10,
      variables: MOMENT_VARIABLES.slice(4, 10),
      of: (W) => math`${packTensor(unpackMoments(ten(W)).P)} * (1 / ${W[0]})`,
      close(W, gradient, gas) {
        const [{ P }, slopes] = [unpackMoments(ten(W)), gradient.map(unpackTensor)];
        const term = (i: number, j: number, k: number): Scalar =>
          dot(
            P[i],
            slopes.map((slope) => slope[j][k]),
          );
        return math`-${conductance(W, gas)} * ${TRIPLES.map(([i, j, k]) => add(term(i, j, k), term(j, i, k), term(k, i, j)))}`;
      },
      diffusivity: (W, gas) =>
        math`3 * ${conductance(W, gas)} * ${trace(unpackMoments(ten(W)).P)} / ${W[0]} / 2`,
    },
  };
}
