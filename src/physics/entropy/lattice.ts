/**
 * Integrates exp(α·Φ) by the trapezoidal rule on a box of velocities. For so smooth a function the
 * error falls faster than any power of the spacing, once the box holds all of it.
 */
import { DEGREE, exponentAlongZ, exponentAt, POWERS } from './basis.js';

/** The nodes lie at whole multiples of `step`, from `from` to `to`. */
export interface LatticeAxis {
  from: number;
  to: number;
  step: number;
}
export type Lattice = readonly LatticeAxis[];

/** Below this exponent a node adds nothing, even to a moment of the eighth order. */
const VANISHING = -70;

/** The logarithm of the part of a fifth moment that may lie outside the box. */
const LOST = Math.log(1e-14);

function nodesOf({ from, to, step }: LatticeAxis): Float64Array {
  const first = Math.floor(from / step);
  return new Float64Array(Math.ceil(to / step) - first + 1).map((_, k) => (first + k) * step);
}

export const nodeCount = (lattice: Lattice): number =>
  lattice.reduce((count, { from, to, step }) => count * ((to - from) / step + 2), 1);

/** The integral of every monomial up to this degree, by its number. */
export function integrate(
  alpha: readonly number[],
  lattice: Lattice,
  degree = DEGREE,
): Float64Array {
  const [xs, ys, zs] = lattice.map(nodesOf);
  const [line, plane, whole] = [1, 2, 3].map(
    (dimensions) => new Float64Array(POWERS ** dimensions),
  );
  const volume = lattice.reduce((product, { step }) => product * step, 1);
  for (const x of xs) {
    plane.fill(0);
    for (const y of ys) {
      const [e0, e1, e2, e3, e4] = exponentAlongZ(alpha, x, y);
      line.fill(0);
      for (let k = 0; k < zs.length; k++) {
        const z = zs[k];
        const exponent = e0 + z * (e1 + z * (e2 + z * (e3 + z * e4)));
        if (exponent < VANISHING) continue;
        for (let c = 0, term = Math.exp(exponent); c <= degree; c++, term *= z) line[c] += term;
      }
      if (line[0] === 0) continue;
      for (let b = 0, power = 1; b <= degree; b++, power *= y)
        for (let c = 0; b + c <= degree; c++) plane[b * POWERS + c] += power * line[c];
    }
    for (let a = 0, power = volume; a <= degree; a++, power *= x)
      for (let k = 0; k < plane.length; k++) whole[a * plane.length + k] += power * plane[k];
  }
  return whole;
}

const matters = (alpha: readonly number[], c: readonly number[]): boolean =>
  exponentAt(alpha, c) + 7 * Math.log(1 + Math.hypot(...c)) > LOST;

/** Whether the distribution matters on a face of the box: `side` 0 is the lower one. */
function reachesFace(
  alpha: readonly number[],
  lattice: Lattice,
  axis: number,
  side: number,
): boolean {
  const [first, second] = [1, 2].map((turn) => nodesOf(lattice[(axis + turn) % 3]));
  const c = [0, 0, 0].with(axis, side ? lattice[axis].to : lattice[axis].from);
  return first.some((a) =>
    second.some((b) => {
      [c[(axis + 1) % 3], c[(axis + 2) % 3]] = [a, b];
      return matters(alpha, c);
    }),
  );
}

/**
 * Near the Junk subspace the cubic term raises a second, faint peak far out, and the box's faces show
 * nothing of it. It lies near −3 α_ijj / 4 α_iijj. Gives that place if it matters.
 */
function farPeak(alpha: readonly number[]): number[] | undefined {
  const [cubic, quartic] = [alpha.slice(10, 13), alpha[13]];
  if (!(quartic < 0)) return undefined;
  return [0.4, 0.5, 0.6, 0.75]
    .map((part) => cubic.map((a) => (-part * a) / quartic))
    .findLast((c) => matters(alpha, c));
}

/** A box that holds more of the distribution, or nothing if this one holds it all. */
export function widened(alpha: readonly number[], lattice: Lattice): Lattice | undefined {
  const peak = farPeak(alpha);
  const wider = lattice.map((axis, a) => {
    const [from, to] = [axis.from, axis.to].map((end, side) => {
      const beyond = peak !== undefined && peak[a] / end > 1;
      return beyond || reachesFace(alpha, lattice, a, side) ? 1.3 * end : end;
    });
    return { ...axis, from, to };
  });
  return nodeCount(wider) > nodeCount(lattice) ? wider : undefined;
}

/** A lattice that is finer along the axes where that changes a moment by more than `tolerance`, if there are any. */
export function refined(
  alpha: readonly number[],
  lattice: Lattice,
  tolerance: number,
): Lattice | undefined {
  const finer = (axis: LatticeAxis): LatticeAxis => ({ ...axis, step: axis.step / 1.3 });
  const present = integrate(alpha, lattice, 2);
  const coarse = lattice.map((axis, a) => {
    const other = integrate(alpha, lattice.with(a, finer(axis)), 2);
    return [0, 2 * POWERS ** (2 - a)].some(
      (k) => !(Math.abs(other[k] / present[k] - 1) < tolerance),
    );
  });
  return coarse.includes(true)
    ? lattice.map((axis, a) => (coarse[a] ? finer(axis) : axis))
    : undefined;
}
