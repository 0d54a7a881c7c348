import fc from 'fast-check';
import type { Vector } from '../../kernels/expression.js';
import type { Boundary } from '../../stages/boundary/define.js';
import { rusanov } from '../../stages/flux/rusanov.js';
import { states } from '../arbitraries.js';
import { law, type Law } from '../law.js';
import { compiled, type Numbers, type Rig, type Subject } from '../rig.js';
import { mirrorIn, X_TO_Y } from '../transforms.js';
import { leakOf } from './flux.js';

type Ghost = (inside: Numbers) => number[];
type Ghosts = Record<'right' | 'left' | 'top', Ghost>;

function ghostLaw(
  name: string,
  statement: string,
  prepare: (rig: Rig, ghosts: Ghosts) => (W: Numbers) => string | undefined | false,
): Law<Subject<Boundary>> {
  return law(name, statement, fc.tuple(states), ({ stage, rig }) => {
    const ghost = (axis: 0 | 1, outward: 1 | -1): Ghost =>
      compiled([rig.size], (inside) =>
        stage.ghost({ ...rig.context, inside, axis, outward, toLocal: (vector) => vector }),
      );
    const check = prepare(rig, { right: ghost(0, 1), left: ghost(0, -1), top: ghost(1, 1) });
    return ([state]) =>
      rig.report(check(rig.primitiveOf(state)), { inside: rig.primitiveOf(state) });
  });
}

export const boundaryLaws = [
  law(
    'impermeability',
    'if it has a flux of its own, that carries no mass',
    states,
    ({ stage: { flux }, rig }: Subject<Boundary>) => {
      const input = {
        ...rig.context,
        axis: 0,
        outward: 1,
        toLocal: (vector: Vector) => vector,
      } as const;
      const own = flux && compiled([rig.size], (inside) => flux({ ...input, inside }));
      return (state) => {
        const inside = rig.primitiveOf(state);
        const leak = own && leakOf(rig, own(inside), inside);
        return rig.report(leak?.includes('mass') && leak, { inside });
      };
    },
  ),
  ghostLaw(
    'realizability',
    'the ghost state is realizable',
    (rig, { right }) =>
      (W) =>
        rig.flaw(right(W)),
  ),
  ghostLaw(
    'conservation',
    'if it reverses the normal velocity, no mass or energy crosses it',
    (rig, { right }) => {
      const flux = rig.numericalFlux(rusanov.create({} as never), 0);
      return (W) => {
        const [inside, outside] = [W, right(W)].map((state) => rig.momentsOf(state)[1]);
        return inside !== 0 && outside === -inside && leakOf(rig, flux(W, right(W)), W);
      };
    },
  ),
  ghostLaw(
    'mirror',
    'it acts alike on the left and the right',
    (rig, { right, left }) =>
      (W) =>
        rig.mismatch('primitive', left(rig.turn(mirrorIn(0), W)), rig.turn(mirrorIn(0), right(W)), [
          W,
        ]),
  ),
  ghostLaw(
    'rotation',
    'it acts alike along x and y',
    (rig, { right, top }) =>
      (W) =>
        rig.mismatch('primitive', top(rig.turn(X_TO_Y, W)), rig.turn(X_TO_Y, right(W)), [W]),
  ),
];
