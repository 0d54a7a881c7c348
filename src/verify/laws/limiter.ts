import fc from 'fast-check';
import type { Limiter } from '../../stages/limiter/define.js';
import { differences, logBetween } from '../arbitraries.js';
import { figure, law, type Law } from '../law.js';
import { compiled } from '../rig.js';

type Slope = (near: number, far: number) => number;

const differ = (a: number, b: number): boolean =>
  !(Math.abs(a - b) <= 1e-12 * Math.max(Math.abs(a), Math.abs(b)));

/** `check` gives what the slope should have been, if it is wrong. */
function slopeLaw(
  name: string,
  statement: string,
  check: (slope: Slope, near: number, far: number, factor: number) => string | false,
): Law<{ stage: Limiter }> {
  return law(name, statement, fc.tuple(differences, logBetween(1e-6, 1e6)), ({ stage }) => {
    const evaluate = compiled([2], ([near, far]) => [stage({ near, far })]);
    const slope: Slope = (near, far) => evaluate([near, far])[0];
    return ([[near, far], factor]) => {
      const expected = check(slope, near, far, factor);
      return (
        expected !== false && [
          `for the differences near = ${figure(near)} and far = ${figure(far)} the slope is ${figure(slope(near, far))}, ${expected}`,
        ]
      );
    };
  });
}

export const limiterLaws = [
  slopeLaw(
    'consistency',
    'a straight line keeps its slope',
    (slope, near) =>
      differ(slope(near, near), near) &&
      `but for two of ${figure(near)} it is ${figure(slope(near, near))}`,
  ),
  slopeLaw(
    'mirror',
    'negated differences negate the slope',
    (slope, near, far) =>
      differ(-slope(-near, -far), slope(near, far)) &&
      `but for their negatives it is ${figure(slope(-near, -far))}`,
  ),
  slopeLaw(
    'symmetry',
    'the two differences count alike',
    (slope, near, far) =>
      differ(slope(far, near), slope(near, far)) &&
      `but with them exchanged it is ${figure(slope(far, near))}`,
  ),
  slopeLaw('scaling', 'the slope does not depend on the units', (slope, near, far, factor) => {
    const scaled = slope(factor * near, factor * far) / factor;
    return (
      differ(scaled, slope(near, far)) &&
      `but in units ${figure(factor)} times smaller it is ${figure(scaled)}`
    );
  }),
  slopeLaw(
    'tvd',
    'zero at an extremum, and else within twice each difference',
    (slope, near, far) => {
      const bound = near * far > 0 ? 2 * Math.min(Math.abs(near), Math.abs(far)) : 0;
      const size = slope(near, far) * (Math.sign(near) || 1);
      return (
        !(size >= 0 && size <= bound * (1 + 1e-12)) &&
        `and should be from 0 to ${figure(Math.sign(near) * bound)}`
      );
    },
  ),
];
