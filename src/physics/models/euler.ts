/** The Euler equations of a monatomic gas: W = (ρ, u, p) and U = (ρ, ρu, ρu²/2 + 3p/2). */
import { add, div, mul, type Scalar, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { GAMMA, soundSpeed } from '../gas.js';
import type { MomentModel } from '../model.js';
import { maxwellian, MOMENT_VARIABLES } from '../moments.js';
import { densityConstraint, pressureConstraint } from '../realizability.js';
import { AXES, dot, meanDiagonal, type Axis } from '../tensor.js';
import { wavesAbout } from './waves.js';

const middle = (vector: Vector): Vector => vector.slice(1, 4);

function conserved(W: Vector): Vector {
  const momentum = math`${W[0]} * ${middle(W)}`;
  return [W[0], ...momentum, math`${dot(momentum, middle(W))} / 2 + ${W[4]} / ${GAMMA - 1}`];
}

function primitive(U: Vector): Vector {
  const u = math`${middle(U)} * ${div(1, U[0])}`;
  return [U[0], ...u, math`${GAMMA - 1} * (${U[4]} - ${dot(middle(U), u)} / 2)`];
}

/** The flux is u_n U plus the pressure's force and work. */
function mixedFlux(W: Vector, axis: Axis, a: Scalar, b: Scalar): Vector {
  const [normal, force] = [W[1 + axis], mul(a, W[4])];
  const thermal = [0, ...AXES.map((i) => (i === axis ? force : 0)), mul(force, normal)];
  return math`(${a} * ${normal} + ${b}) * ${conserved(W)} + ${thermal}`;
}

export const eulerModel: MomentModel = {
  variables: [...MOMENT_VARIABLES.slice(0, 4), { name: 'p', indices: '', density: 1, speed: 2 }],
  distribution: 'maxwellian',
  conserved,
  primitive,
  addConserved(W, change) {
    // In the frame that moves with the gas, where the old momentum is zero.
    const u = middle(W);
    const momentum = math`${middle(change)} - ${change[0]} * ${u}`;
    const energy = math`${change[4]} - ${dot(u, math`${middle(change)} + ${momentum}`)} / 2`;
    const moved = primitive([add(W[0], change[0]), ...momentum, energy]);
    return [moved[0], ...math`${W.slice(1)} + ${moved.slice(1)}`];
  },
  flux: (W, axis) => mixedFlux(W, axis, 1, 0),
  mixedFlux,
  waveSpeeds: (W, axis) => wavesAbout(W[1 + axis], soundSpeed(W[0], W[4])),
  constraints: (W) => [densityConstraint(W[0]), pressureConstraint('p', W[4])],
  toMoments: (W) => maxwellian(W[0], middle(W), W[4]),
  fromMoments: ({ rho, u, P }) => [rho, ...u, meanDiagonal(P)],
};
