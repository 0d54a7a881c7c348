import { expect } from 'vitest';
import { equilibrium, flowCase } from './flows.js';
import { particleCase } from './particles.js';
import { loadsOf, sampling } from './walls.js';

/** P_xy / (ρ v₀ ΔU) of linearised BGK Couette flow, by k = v₀/(νH): Jiang and Luo, J. Comput. Phys. 316 (2016). */
const SHEAR = { 0.01: 0.0049004, 0.1: 0.0415561, 1: 0.1694626, 10: 0.2611625 };

/** The relative error of the shear on the walls. Particles need a faster wall, to rise above their noise. */
export async function couetteShear(k, solver, host = undefined) {
  const speed = solver === 'moments' ? 0.02 : 0.2;
  const wall = (sign) => ({ use: 'diffuse', temperature: 1, velocity: [0, sign * speed, 0] });
  const common = {
    boundaries: { left: wall(-1), right: wall(1) },
    initial: ([x]) => equilibrium(1, [0, (speed * (2 * x - 1)) / (1 + 2 * k)], 1),
    path: (k * Math.sqrt(8 / Math.PI)) / Math.SQRT2,
    samplers: sampling(),
  };
  const simulation =
    solver === 'moments'
      ? flowCase({
          ...common,
          domain: { x: [0, 1], cells: [200] },
          model: 'moment14',
          step: { limiter: 'van-leer', source: 'bgk' },
          until: { time: 20 + 0.3 / k },
        })
      : particleCase({
          ...common,
          domain: { x: [0, 1], cells: [k < 1 ? 60 : 20] },
          particlesPerCell: 1000,
          subCells: false,
          step: { collisions: { use: 'bgk', conserve: true } },
          timeStep: k < 1 ? 0.01 : 0.05,
          sampleEvery: 50,
          until: { time: 10 },
          average: { time: k < 1 ? 300 : 250 },
        });
  const { left, right } = (await loadsOf(simulation, host)).totals;
  const scale = 2 * SHEAR[k] * Math.SQRT2 * 2 * speed;
  const error = (left.forceY - right.forceY) / scale - 1;
  const noise = left.errors
    ? ` ± ${((100 * Math.hypot(left.errors.forceY, right.errors.forceY)) / scale).toFixed(2)}`
    : '';
  console.log(`Couette, ${solver}, k = ${k}: shear off by ${(100 * error).toFixed(2)}${noise}%`);
  return error;
}

export const checkCouette = async (k, host) =>
  expect(Math.abs(await couetteShear(k, 'particles', host))).toBeLessThan(0.02);
