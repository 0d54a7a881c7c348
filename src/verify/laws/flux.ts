import fc from 'fast-check';
import type { Flux } from '../../stages/flux/define.js';
import { between, states } from '../arbitraries.js';
import { figure, law, type Law } from '../law.js';
import {
  compiled,
  negated,
  plus,
  TOLERANCE,
  type Numbers,
  type Rig,
  type Subject,
} from '../rig.js';
import { mirrorIn, product, rotation, X_TO_Y } from '../transforms.js';

type Given = Subject<Flux>;
const MIRROR = mirrorIn(0);

/** Up to this Courant number, the waves from a cell's two faces do not meet. */
export const COURANT_LIMIT = 0.5;

/** The mass and the energy that a flux carries through a face, if they are more than round-off. */
export function leakOf(rig: Rig, flux: Numbers, inside: Numbers): string | undefined {
  const [density, speed] = rig.scalesOf([inside]);
  const dt = 1e-3 / rig.fastest([inside]);
  const after = rig.model.primitive(plus(rig.conserved(inside), flux, dt)) as number[];
  const [mass, , , , energy] = plus(rig.invariants(after), rig.invariants(inside), -1);
  if (!(Math.abs(mass) <= 1e-3 * TOLERANCE * density))
    return `a mass flux of ${figure(mass / dt)} crosses the wall`;
  return Math.abs(energy) <= 1e-3 * TOLERANCE * density * speed ** 2
    ? undefined
    : `an energy flux of ${figure(energy / dt / 2)} crosses the wall`;
}

/** A law on the middle one of three cells after a first-order step. */
function stepLaw(
  name: string,
  statement: string,
  complaint: (rig: Rig, W: Numbers) => string | undefined | false,
): Law<Given> {
  return law(name, statement, fc.tuple(states, states, states), ({ stage, rig }: Given) => {
    const flux = rig.numericalFlux(stage, 0);
    const add = compiled([rig.size, rig.size], (W, change) => rig.model.addConserved(W, change));
    const cfl = Math.min(rig.context.cfl, COURANT_LIMIT);
    return (cells) => {
      const [left, middle, right] = cells.map(rig.primitiveOf);
      const ratio = cfl / rig.fastest([left, middle, right]);
      const after = add(
        middle,
        plus(flux(left, middle), flux(middle, right), -1).map((net) => net * ratio),
      );
      return rig.report(
        complaint(rig, after),
        { left, middle, right },
        `after one step at cfl ${cfl}`,
      );
    };
  });
}

export const fluxLaws: Law<Given>[] = [
  law('consistency', 'F(W, W) is the physical flux', states, ({ stage, rig }: Given) => {
    const [flux, exact] = [
      rig.numericalFlux(stage, 0),
      compiled([rig.size], (W) => rig.model.flux(W, 0)),
    ];
    return (state) => {
      const W = rig.primitiveOf(state);
      return rig.report(rig.mismatch('flux', flux(W, W), exact(W), [W]), { 'both sides': W });
    };
  }),
  law('conservation', 'no mass or energy crosses a mirror', states, ({ stage, rig }: Given) => {
    const flux = rig.numericalFlux(stage, 0);
    return (state) => {
      const W = rig.primitiveOf(state);
      return rig.report(
        leakOf(rig, flux(W, rig.turn(MIRROR, W)), W),
        { left: W },
        'right: its mirror image',
      );
    };
  }),
  law(
    'mirror',
    'a face seen from its other side has the same flux',
    fc.tuple(states, states),
    ({ stage, rig }: Given) => {
      const flux = rig.numericalFlux(stage, 0);
      return (pair) => {
        const [left, right] = pair.map(rig.primitiveOf);
        const seen = negated(
          rig.turn(MIRROR, flux(rig.turn(MIRROR, right), rig.turn(MIRROR, left))),
        );
        return rig.report(rig.mismatch('flux', seen, flux(left, right), [left, right]), {
          left,
          right,
        });
      };
    },
  ),
  law(
    'rotation',
    'turning a face from x to y turns its flux',
    fc.tuple(states, states, between(-Math.PI, Math.PI)),
    ({ stage, rig }: Given) => {
      const [alongX, alongY] = [rig.numericalFlux(stage, 0), rig.numericalFlux(stage, 1)];
      return ([first, second, angle]) => {
        const [left, right] = [first, second].map(rig.primitiveOf);
        const O = product(X_TO_Y, rotation([angle]));
        const complaint = rig.mismatch(
          'flux',
          alongY(rig.turn(O, left), rig.turn(O, right)),
          rig.turn(O, alongX(left, right)),
          [left, right],
        );
        return rig.report(
          complaint,
          { left, right },
          `also turned ${figure(angle)} rad about the normal`,
        );
      };
    },
  ),
  stepLaw('positivity', 'a step under the CFL limit keeps the density positive', (rig, W) => {
    const [rho] = rig.momentsOf(W);
    return !(rho > 0) && `the density becomes ${figure(rho)}`;
  }),
  stepLaw('realizability', 'a step under the CFL limit keeps the state realizable', (rig, W) =>
    rig.flaw(W),
  ),
];
