import { expect, test } from 'vitest';
import { testOn } from '../support/backends.js';
import { checkParticlePlate, LIMITS } from '../support/particle-plate.js';

test.each([
  [1, 'bgk'],
  [1, 'dsmc'],
  [0.1, 'dsmc'],
])('the particle plate at Kn = %f with %s matches the reference', async (kn, collisions) => {
  await checkParticlePlate(kn, collisions);
});

let errors;

test('the particle plate at Kn = 0.1 with bgk matches the reference in density and T_xx', async () => {
  errors = await checkParticlePlate(0.1, 'bgk', { compared: ['rho', 'Txx'] });
});

// A known miss: in this norm the reference's own standard errors come to 7.5%.
test.fails('and in Q_x', () => expect(errors.Qx).toBeLessThan(LIMITS.Qx));

testOn('webgpu')('the particle plate at Kn = 1 matches the reference on WebGPU', async () => {
  const set = ['stages.fine.until={time: 0.015}'];
  await checkParticlePlate(1, 'bgk', { backend: 'webgpu', set });
});

// The average is shortened, since a software adapter is slow. Q_x is the known miss above.
testOn('webgpu')('at Kn = 0.1, WebGPU matches it in density and T_xx', async () => {
  const set = ['stages.fine.until={time: 0.01}', 'stages.fine.average={time: 0.012}'];
  await checkParticlePlate(0.1, 'bgk', { backend: 'webgpu', set, compared: ['rho', 'Txx'] });
});
