import fc from 'fast-check';
import type { TimeScheme } from '../../stages/time/define.js';
import { between, states } from '../arbitraries.js';
import { figure, law, type Law } from '../law.js';
import { compiled, plus, type Numbers, type Subject } from '../rig.js';

type Given = Subject<TimeScheme>;

/** A whole step, for dU/dt given as a function of the primitive variables. */
function stepper({
  stage: scheme,
  rig,
}: Given): (start: Numbers, rateAt: (W: Numbers) => Numbers, dt: number) => Numbers {
  const { size, context } = rig;
  const stages = scheme.shares.map((share, stage) =>
    compiled([size, size, size, 1], (W, start, rate, [dt]) =>
      scheme.advance({ ...context, W, start, rate, dt, stage, share }),
    ),
  );
  return (start, rateAt, dt) =>
    stages.reduce((W: Numbers, advance) => advance(W, start, rateAt(W), [dt]), start);
}

const cases = fc.tuple(states, states, between(0.001, 0.999));

export const timeLaws: Law<Given>[] = [
  law('conservation', 'a constant rate adds exactly dt times itself', cases, (given: Given) => {
    const [{ rig }, step] = [given, stepper(given)];
    return ([first, second, dt]) => {
      const [start, other] = [first, second].map(rig.primitiveOf);
      const rate = rig.conserved(other);
      const complaint = rig.mismatch(
        'conserved',
        rig.conserved(step(start, () => rate, dt)),
        plus(rig.conserved(start), rate, dt),
        [start, other],
      );
      return rig.report(
        complaint,
        { start, 'gas added in unit time': other },
        `dt = ${figure(dt)}`,
      );
    };
  }),
  law(
    'realizability',
    'it keeps the state realizable wherever forward Euler does',
    cases,
    (given: Given) => {
      const [{ rig }, step] = [given, stepper(given)];
      return ([first, second, dt]) => {
        const [start, target] = [first, second].map(rig.primitiveOf);
        const end = step(start, (W) => plus(rig.conserved(target), rig.conserved(W), -1), dt);
        return rig.report(
          rig.flaw(end),
          { start, 'relaxing at unit rate towards': target },
          `dt = ${figure(dt)}`,
        );
      };
    },
  ),
];
