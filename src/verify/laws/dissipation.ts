/** The laws of a dissipation stage. */
import fc from 'fast-check';
import type { Axis } from '../../physics/tensor.js';
import type { Dissipation } from '../../stages/dissipation/define.js';
import { between, states } from '../arbitraries.js';
import { figure, law, type Law } from '../law.js';
import { compiled, type Numbers, type Subject } from '../rig.js';
import { mirrorIn, product, rotation, X_TO_Y, type Orthogonal } from '../transforms.js';
import { SPEED_TOLERANCE } from './waves.js';

type Tried = Subject<Dissipation>;

/** In a domain of length 1. */
function along({ stage, rig }: Tried, axis: Axis): (W: Numbers) => number {
  const diffusivity = compiled([rig.size], (W) => [stage({ ...rig.context, W, axis, extent: 1 })]);
  return (W) => diffusivity(W)[0];
}

/** The diffusivity along x is that along `axis` of the state after `turn`. */
function symmetryLaw(
  name: string,
  statement: string,
  axis: Axis,
  turn: (angle: number) => Orthogonal,
): Law<Tried> {
  return law(name, statement, fc.tuple(states, between(-Math.PI, Math.PI)), (subject) => {
    const [{ rig }, before, after] = [subject, along(subject, 0), along(subject, axis)];
    return ([state, angle]) => {
      const W = rig.primitiveOf(state);
      const [found, expected] = [after(rig.turn(turn(angle), W)), before(W)];
      const allowed = SPEED_TOLERANCE * Math.max(Math.abs(expected), rig.scalesOf([W])[1]);
      return rig.report(
        !(Math.abs(found - expected) <= allowed) &&
          `the diffusivity changes from ${figure(expected)} to ${figure(found)}`,
        { state: W },
      );
    };
  });
}

const positivity: Law<Tried> = law(
  'positivity',
  'the diffusivity is finite, and never negative',
  states,
  (subject) => {
    const diffusivity = along(subject, 0);
    return (state) => {
      const W = subject.rig.primitiveOf(state);
      const found = diffusivity(W);
      return subject.rig.report(
        !(found >= 0 && found < Infinity) && `the diffusivity is ${figure(found)}`,
        { state: W },
      );
    };
  },
);

export const dissipationLaws = [
  positivity,
  symmetryLaw('mirror', 'a mirror image has the same diffusivity', 0, () => mirrorIn(0)),
  symmetryLaw('rotation', 'the diffusivity along y is that along x, turned', 1, (angle) =>
    product(X_TO_Y, rotation([angle])),
  ),
];
