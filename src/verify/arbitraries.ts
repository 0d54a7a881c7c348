/**
 * Generators of gas states. Each state is built from the definition of σ, so it is realizable. They
 * favour the hard places, and shrink towards a Maxwellian at rest with ρ = p = 1.
 */
import fc from 'fast-check';
import { GAMMA } from '../physics/gas.js';
import { packMoments } from '../physics/moments.js';
import { dot, tensor, transform } from '../physics/tensor.js';
import { rotation, type Orthogonal } from './transforms.js';

/** Fourteen moments: ρ, u, P (xx, xy, xz, yy, yz, zz), Q, R. */
export type State = readonly number[];

const STEPS = 1000;

/** From `low` to `high`, shrinking towards 0 or the end nearest to it. */
export function between(low: number, high: number): fc.Arbitrary<number> {
  const unit = Math.max(Math.abs(low), Math.abs(high)) / STEPS || 1;
  return fc
    .noBias(fc.integer({ min: Math.ceil(low / unit - 1e-9), max: Math.floor(high / unit + 1e-9) }))
    .map((k) => k * unit + 0);
}

/** Even in the logarithm, shrinking towards 1. */
export function logBetween(low: number, high: number): fc.Arbitrary<number> {
  return between(Math.log10(low), Math.log10(high)).map((exponent) => 10 ** exponent);
}

const triple = (item: fc.Arbitrary<number>): fc.Arbitrary<number[]> => fc.tuple(item, item, item);

export const rotations: fc.Arbitrary<Orthogonal> = triple(between(-Math.PI, Math.PI)).map(
  (angles) => rotation(angles),
);

export interface Reach {
  /** The least density. The greatest is `spread`. */
  vacuum: number;
  /** Temperatures lie within this factor of 1. */
  spread: number;
  mach: number;
  /** The ratio of the pressure tensor's principal values. */
  anisotropy: number;
  /** With a heat flux, the range of σ: 0 is the Junk subspace, and 1 the realizability boundary. */
  sigma: readonly [number, number];
}

const MILD: Reach = { vacuum: 0.5, spread: 2, mach: 1, anisotropy: 2, sigma: [0.05, 0.5] };

export const REGIMES = {
  mild: MILD,
  'near vacuum': { ...MILD, vacuum: 1e-8, spread: 100 },
  hypersonic: { ...MILD, mach: 20 },
  anisotropic: { ...MILD, anisotropy: 1000 },
  'realizability boundary': { ...MILD, sigma: [0.99, 0.9999] },
  'Junk subspace': { ...MILD, sigma: [1e-6, 1e-3] },
  everything: { vacuum: 1e-4, spread: 10, mach: 20, anisotropy: 30, sigma: [1e-5, 0.999] },
} satisfies Record<string, Reach>;

/** R = Q P⁻¹ Q / σ + (2 (1 − σ) P:P + P_ii P_jj) / ρ. With no heat flux, the state is a Gaussian. */
export function statesWithin(reach: Partial<Reach> = {}): fc.Arbitrary<State> {
  const { vacuum, spread, mach, anisotropy, sigma } = { ...MILD, ...reach };
  return fc
    .record({
      rho: logBetween(vacuum, spread),
      theta: logBetween(1 / spread, spread),
      speed: between(0, mach),
      heading: rotations,
      axes: triple(logBetween(1, anisotropy)),
      frame: rotations,
      s: logBetween(...sigma),
      skew: triple(between(-1, 1)),
    })
    .map(({ rho, theta, speed, heading, axes, frame, s, skew }) => {
      const principal = axes.map((a) => (3 * rho * theta * a) / (axes[0] + axes[1] + axes[2]));
      const P = tensor((i, j) =>
        dot(
          frame[i].map((entry, k) => entry * principal[k]),
          frame[j],
        ),
      );
      const along = skew.map((part, k) => 3 * part * theta * Math.sqrt(s * rho * principal[k]));
      const q = along.reduce((sum, Q, k) => sum + Q ** 2 / principal[k], 0);
      const squares = principal.reduce((sum, p) => sum + p ** 2, 0);
      const R = q / s + (2 * (q > 0 ? 1 - s : 1) * squares + (3 * rho * theta) ** 2) / rho;
      const u = heading.map(([x]) => x * speed * Math.sqrt(GAMMA * theta));
      return packMoments({ rho, u, P, Q: transform(frame, along), R }) as number[];
    });
}

/** States from every regime. */
export const states: fc.Arbitrary<State> = fc.oneof(
  { withCrossShrink: true },
  ...Object.values(REGIMES).map(statesWithin),
);

/** Two differences between neighbouring cells: equal, opposite, zero, or of very different sizes. */
export const differences: fc.Arbitrary<number[]> = (() => {
  const signed = fc
    .tuple(fc.constantFrom(1, -1), logBetween(1e-9, 1e9))
    .map(([sign, size]) => sign * size);
  const near = fc.tuple(signed, between(-5, 5)).map(([a, ratio]) => [a, a * ratio]);
  const any = fc.oneof(fc.constantFrom(0, 1, -1), signed);
  return fc.oneof(near, fc.tuple(any, any));
})();
