import fc from 'fast-check';
import { maxwellian, packMoments } from '../../physics/moments.js';
import type { Source } from '../../stages/source/define.js';
import { logBetween, rotations, states } from '../arbitraries.js';
import { figure, law, type Law } from '../law.js';
import { compiled, TOLERANCE, type Numbers, type Rig, type Subject } from '../rig.js';
import { mirrorIn, type Orthogonal } from '../transforms.js';

type Check = (given: {
  rig: Rig;
  W: Numbers;
  act: (W: Numbers) => number[];
  O: Orthogonal;
}) => string | undefined | false;

/** Steps range from negligible to very stiff, at both orders. */
function sourceLaw(
  name: string,
  statement: string,
  check: Check,
  prepare = (_: Rig, W: Numbers): Numbers => W,
): Law<Subject<Source>> {
  return law(
    name,
    statement,
    fc.tuple(states, logBetween(1e-6, 1e6), fc.constantFrom(0, 1), rotations),
    ({ stage, rig }) => {
      const acts = ([1, 2] as const).map((order) =>
        compiled([rig.size, 1], (W, [dt]) => stage({ ...rig.context, W, dt, order })),
      );
      return ([state, dt, k, O]) => {
        const W = prepare(rig, rig.primitiveOf(state));
        return rig.report(
          check({ rig, W, O, act: (given) => acts[k](given, [dt]) }),
          { before: W },
          `dt = ${figure(dt)}, order ${k + 1}`,
        );
      };
    },
  );
}

const keeps = (name: string, components: Numbers, power: number): Law<Subject<Source>> =>
  sourceLaw(name, `${name} is conserved`, ({ rig, W, act }) => {
    const [[density, speed], before, after] = [
      rig.scalesOf([W]),
      rig.invariants(W),
      rig.invariants(act(W)),
    ];
    const k = components.find(
      (k) => !(Math.abs(after[k] - before[k]) <= 1e-3 * TOLERANCE * density * speed ** power),
    );
    return (
      k !== undefined &&
      `the ${name} changes by ${figure((after[k] - before[k]) / (power === 2 ? 2 : 1))}, from ${figure(before[k] / (power === 2 ? 2 : 1))}`
    );
  });

const commutes: Check = ({ rig, W, act, O }) =>
  rig.mismatch('primitive', act(rig.turn(O, W)), rig.turn(O, act(W)), [W]);

function maxwellianOf(rig: Rig, W: Numbers): Numbers {
  const m = rig.momentsOf(W);
  return rig.primitiveOf(
    packMoments(maxwellian(m[0], m.slice(1, 4), (m[4] + m[7] + m[9]) / 3)) as number[],
  );
}

export const sourceLaws = [
  keeps('mass', [0], 0),
  keeps('momentum', [1, 2, 3], 1),
  keeps('energy', [4], 2),
  sourceLaw(
    'equilibrium',
    'a Maxwellian stays as it is',
    ({ rig, W, act }) => rig.mismatch('primitive', act(W), W, [W]),
    maxwellianOf,
  ),
  sourceLaw(
    'realizability',
    'any step, however stiff, keeps the state realizable',
    ({ rig, W, act }) => rig.flaw(act(W)),
  ),
  sourceLaw('mirror', 'it commutes with a mirror', (given) =>
    commutes({ ...given, O: mirrorIn(0) }),
  ),
  sourceLaw('rotation', 'it commutes with rotations', commutes),
];
