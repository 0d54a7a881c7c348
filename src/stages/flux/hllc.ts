/**
 * HLL with the contact restored. Across the contact the normal velocity and the traction P_ni are
 * continuous, and with a pressure tensor so is the whole velocity. The jump conditions at the outer
 * waves then give u*_i and P*_ni, and F* = u*_n U* + D, where D is that traction's force and work.
 */
import { less, select, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { gaussian } from '../../physics/moments.js';
import { isotropic, tensor } from '../../physics/tensor.js';
import { defineFlux, needsGaussian } from './define.js';
import { outerWaves } from './hll.js';

export const hllc = defineFlux(
  {
    name: 'hllc',
    summary: 'HLL with a sharp contact, for euler5 and gaussian10.',
    refuses: needsGaussian,
  },
  (face) => {
    const { model, left, right, axis } = face;
    const [slowest, fastest] = outerWaves(face);
    const [l, r] = [left, right].map(({ W }) => model.toMoments(W));
    const massL = math`${l.rho} * (${slowest} - ${l.u[axis]})`;
    const massR = math`${r.rho} * (${fastest} - ${r.u[axis]})`;
    const u = math`(${r.P[axis]} - ${l.P[axis]} + ${massL} * ${l.u} - ${massR} * ${r.u}) * (1 / (${massL} - ${massR}))`;
    const contact = u[axis];

    const fromLeft = less(0, contact);
    const upwind = (a: Vector, b: Vector): Vector =>
      a.map((value, k) => select(fromLeft, value, b[k]));
    const traction = upwind(
      math`${l.P[axis]} + ${massL} * (${u} - ${l.u})`,
      math`${r.P[axis]} + ${massR} * (${u} - ${r.u})`,
    );
    const P =
      model.distribution === 'maxwellian'
        ? isotropic(traction[axis])
        : tensor((i, j) => (i === axis ? traction[j] : j === axis ? traction[i] : 0));
    const star = model.fromMoments(gaussian(1, u, P));
    const D = math`${model.flux(star, axis)} - ${contact} * ${model.conserved(star)}`;

    const [F, U, wave] = [
      upwind(left.F, right.F),
      upwind(left.U, right.U),
      select(fromLeft, slowest, fastest),
    ];
    const inner = math`(${contact} * (${wave} * ${U} - ${F}) + ${wave} * ${D}) * (1 / (${wave} - ${contact}))`;
    return inner.map((value, k) =>
      select(less(0, math`${wave} * ${select(fromLeft, 1, -1)}`), F[k], value),
    );
  },
);
