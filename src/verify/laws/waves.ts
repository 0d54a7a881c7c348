/** The laws of wave speeds. The rig's model has the speeds that are being tried. */
import fc from 'fast-check';
import { spectrum } from '../../kernels/expression.js';
import { comovingJacobian } from '../../physics/jacobian.js';
import type { Axis } from '../../physics/tensor.js';
import { between, states } from '../arbitraries.js';
import { figure, law, type Law } from '../law.js';
import { compiled, type Numbers, type Rig } from '../rig.js';
import { mirrorIn, product, rotation, X_TO_Y } from '../transforms.js';

/** Eigenvalues that coincide are found to only half the digits. */
export const SPEED_TOLERANCE = 1e-4;

type Speeds = (W: Numbers) => number[];

/** The lowest and the highest real part of the eigenvalues along x, and the largest imaginary one. */
export function eigenvaluesOf({ model, size, momentsOf }: Rig): Speeds {
  const relative = compiled([size], (W) => Object.values(spectrum(comovingJacobian(model, W, 0))));
  return (W) => relative(W).map((value, k) => (k < 2 ? value + momentsOf(W)[1] : value));
}

type Check = (
  W: Numbers,
  angle: number,
) => readonly [found: Numbers, expected: Numbers, what: string];

/** `fails` is given each speed's excess over the expected one, relative to their spread. */
function speedLaw(
  name: string,
  statement: string,
  prepare: (rig: Rig, along: (axis: Axis) => Speeds) => Check,
  fails: (excess: number, k: number) => boolean = (excess) =>
    !(Math.abs(excess) <= SPEED_TOLERANCE),
): Law<{ rig: Rig }> {
  return law(name, statement, fc.tuple(states, between(-Math.PI, Math.PI)), ({ rig }) => {
    const check = prepare(rig, (axis) =>
      compiled([rig.size], (W) =>
        (({ min, max, fastest }) => [min, max, fastest])(rig.model.waveSpeeds(W, axis)),
      ),
    );
    return ([state, angle]) => {
      const W = rig.primitiveOf(state);
      const [found, expected, what] = check(W, angle);
      const k = found.findIndex((speed, k) =>
        fails((speed - expected[k]) / (expected[1] - expected[0]), k),
      );
      return rig.report(
        k >= 0 &&
          `${['min', 'max', 'fastest'][k]} is ${figure(found[k])}, and ${what} is ${figure(expected[k])}`,
        { state: W },
      );
    };
  });
}

export const wavesLaws = [
  speedLaw(
    'bound',
    "the speeds enclose the flux Jacobian's eigenvalues",
    (rig, along) => {
      const [speeds, exact] = [along(0), eigenvaluesOf(rig)];
      return (W) => {
        const [lowest, highest] = exact(W);
        return [
          speeds(W),
          [lowest, highest, Math.max(-lowest, highest)],
          'that of the eigenvalues',
        ];
      };
    },
    (excess, k) => !((k === 0 ? -excess : excess) >= -SPEED_TOLERANCE),
  ),
  speedLaw('mirror', 'a mirror exchanges the slowest and the fastest', (rig, along) => {
    const speeds = along(0);
    return (W) => {
      const [min, max, fastest] = speeds(rig.turn(mirrorIn(0), W));
      return [speeds(W), [-max, -min, fastest], 'that from the mirror image'];
    };
  }),
  speedLaw('rotation', 'the speeds along y are those along x, turned', (rig, along) => {
    const [alongX, alongY] = [along(0), along(1)];
    return (W, angle) => [
      alongY(rig.turn(product(X_TO_Y, rotation([angle])), W)),
      alongX(W),
      'that before turning',
    ];
  }),
];
