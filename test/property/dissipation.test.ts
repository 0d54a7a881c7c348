import fc from 'fast-check';
import { EigenvalueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { defineDissipation, math } from '../../src/index.js';
import { eachEigenvalue } from '../../src/kernels/eigenvalues.js';
import { wasmBackend } from '../../src/kernels/wasm/backend.js';
import { PoolHost } from '../../src/pipeline/actors/pool-host.js';
import { imaginarySpeed } from '../../src/physics/jacobian.js';
import { testOn, withHost } from '../support/backends.js';
import {
  boundariesOf,
  edgePairs,
  equilibrium,
  flow,
  roughFlows,
  secondOrder,
} from '../support/flows.js';
import { between, models, relativeError } from '../support/states.js';

test("the eigenvalues are ml-matrix's, also for sparse and repeated ones", () => {
  const entry = fc.oneof(between(-1, 1), fc.constantFrom(0, 0, 1));
  const matrices = fc
    .integer({ min: 1, max: 14 })
    .chain((n) =>
      fc.array(fc.array(entry, { minLength: n, maxLength: n }), { minLength: n, maxLength: n }),
    );
  fc.assert(
    fc.property(matrices, (rows) => {
      const found = [];
      eachEigenvalue(Float64Array.from(rows.flat()), (real, imaginary) =>
        found.push([real, imaginary], ...(imaginary ? [[real, -imaginary]] : [])),
      );
      const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(rows);
      // Symmetric functions of the eigenvalues are well conditioned, even where they themselves are not.
      const sums = (all) => [
        all.length,
        ...[([a]) => a, ([a, b]) => a * a - b * b, ([a, b]) => a ** 3 - 3 * a * b * b].map(
          (power) => all.reduce((sum, z) => sum + power(z), 0),
        ),
      ];
      expect(
        relativeError(
          sums(found),
          sums(realEigenvalues.map((real, k) => [real, imaginaryEigenvalues[k]])),
        ),
      ).toBeLessThan(1e-11);
      expect(Math.max(...found.map(([, b]) => b))).toBeCloseTo(
        Math.max(...imaginaryEigenvalues),
        2,
      );
    }),
  );
});

test('complex-waves changes nothing, to the bit, where the model is hyperbolic', async () => {
  await fc.assert(
    fc.asyncProperty(
      roughFlows(),
      fc.constantFrom('euler5', 'gaussian10'),
      async (given, model) => {
        const description = {
          ...given,
          boundaries: boundariesOf(given, ['specular', 'periodic']),
          model,
          cfl: 0.2,
          until: { steps: 4 },
        };
        const [plain, damped] = [
          await flow({ ...description, step: secondOrder }),
          await flow({ ...description, step: { ...secondOrder, dissipation: 'complex-waves' } }),
        ];
        expect(damped.cells).toEqual(plain.cells);
      },
    ),
    { numRuns: 6 },
  );
});

test('the imaginary part of the 14-moment wave speeds is zero in equilibrium, and not ahead of the plate', () => {
  const upstream = [1, 5, 0, 0, 2.12, 0, 0, 0.43, 0, 0.44, -26.23, 0, 0, 422.3];
  expect(
    [0, 1].map((axis) => imaginarySpeed(models.moment14, equilibrium(1, [5], 1), axis)),
  ).toEqual([0, 0]);
  expect(imaginarySpeed(models.moment14, upstream, 0)).toBe(0);
  expect(imaginarySpeed(models.moment14, upstream, 1)).toBeGreaterThan(0.5);
});

const constant = (epsilon) =>
  defineDissipation('constant', ({ units }) => epsilon / (units.speed * units.length));

for (const backend of ['wasm', 'webgpu']) {
  testOn(backend)(
    `on ${backend}, a diffusivity damps a wave at εk², along x and along y`,
    async () => {
      for (const cells of [
        [32, 2],
        [2, 32],
      ]) {
        const along = cells.indexOf(32);
        const description = {
          domain: { x: [0, 3], y: [0, 3], cells },
          boundaries: boundariesOf({ bodies: {} }, ['periodic', 'periodic']),
          initial: (at) => equilibrium(1 + 0.1 * Math.sin((2 * Math.PI * at[along]) / 3), [0], 1),
          model: 'euler5',
          // HLLC leaves a density wave at rest as it is.
          step: { flux: 'hllc', dissipation: constant(0.2), time: 'ssp-rk2' },
          until: { time: 1 },
        };
        const { field } = await withHost(backend, (host) => flow(description, host));
        const amplitude = (Math.max(...field.quantity('rho')) - 1) / Math.cos(Math.PI / 32);
        expect(amplitude / (0.1 * Math.exp(-0.2 * ((2 * Math.PI) / 3) ** 2))).toBeCloseTo(1, 2);
      }
    },
  );
}

test('diffusion conserves mass past plates and periodic edges, for any partitioning', async () => {
  const host = new PoolHost(wasmBackend, 3);
  const dissipation = defineDissipation('dense', ({ W }) => math`${W[0]} / 50`);
  await fc
    .assert(
      fc.asyncProperty(
        roughFlows(undefined, { least: 3 }),
        edgePairs('periodic', 'specular'),
        async (given, edges) => {
          const description = {
            ...given,
            boundaries: boundariesOf(given, edges),
            model: 'euler5',
            step: { ...secondOrder, dissipation },
            cfl: 0.2,
            until: { steps: 4 },
          };
          const [one, three] = [await flow(description), await flow(description, host)];
          const mass = (cells) => cells.reduce((sum, [rho]) => sum + rho, 0);
          expect(mass(one.cells)).toBeCloseTo(mass(given.initial), 12);
          expect(three.cells).toEqual(one.cells);
        },
      ),
      { numRuns: 6 },
    )
    .finally(() => host.close());
});
