/** A monatomic gas of hard spheres. */
import type { Scalar } from '../kernels/expression.js';
import { math } from '../kernels/math.js';

export const BOLTZMANN = 1.380649e-23;
export const GAMMA = 5 / 3;

export interface Gas {
  /** Of one particle, in kg. */
  mass: number;
  /** In m². */
  crossSection: number;
}

/** k_B / m, so that p = ρ T × this. */
export function gasConstant(gas: Gas): number {
  return BOLTZMANN / gas.mass;
}

export function soundSpeed(rho: Scalar, p: Scalar): Scalar {
  return math`sqrt(${GAMMA} * ${p} * (1 / ${rho}))`;
}

/**
 * Mean thermal speed over mean free path: ν = (√2 ρ σ / m) √(8p / πρ). It is zero at a negative
 * pressure, so that a failed state is reported as it arose and not as NaN.
 */
export function collisionFrequency(gas: Gas, rho: Scalar, p: Scalar): Scalar {
  const coefficient = (4 * gas.crossSection) / (gas.mass * Math.sqrt(Math.PI));
  return math`${coefficient} * sqrt(max(${rho} * ${p}, 0))`;
}
