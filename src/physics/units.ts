/**
 * The units that kernels compute in, chosen so that a typical state is of order one. Each is a
 * power of two times the SI unit, so converting never rounds.
 */
import type { Gas } from './gas.js';
import type { Variable } from './moments.js';

export interface Units {
  density: number;
  speed: number;
  length: number;
  time: number;
}

export const SI: Units = { density: 1, speed: 1, length: 1, time: 1 };

const nearestPowerOfTwo = (value: number): number => 2 ** Math.round(Math.log2(value));

export function unitsNear(typical: Omit<Units, 'time'>): Units {
  const speed = nearestPowerOfTwo(typical.speed);
  const length = nearestPowerOfTwo(typical.length);
  return { density: nearestPowerOfTwo(typical.density), speed, length, time: length / speed };
}

export function unitOf(variable: Pick<Variable, 'density' | 'speed'>, units: Units): number {
  return units.density ** variable.density * units.speed ** variable.speed;
}

export function gasInUnits(gas: Gas, { density, speed, length }: Units): Gas {
  const mass = gas.mass / (density * length ** 3);
  if (!gas.viscosity) return { ...gas, mass, crossSection: gas.crossSection / length ** 2 };
  const { reference, theta, exponent } = gas.viscosity;
  const viscosity = {
    reference: reference / (density * speed * length),
    theta: theta / speed ** 2,
    exponent,
  };
  return { ...gas, mass, viscosity };
}
