import { describe, expect, test } from 'vitest';
import { fluxes } from '../../src/stages/flux/index.js';
import { limiters } from '../../src/stages/limiter/index.js';
import { exactShockTube } from '../support/exact-riemann.js';
import { equilibrium, flow } from '../support/flows.js';
import { relativeL1 } from '../support/plate.js';
import { momentMatrixIsPositive } from '../support/states.js';

const fluxNames = fluxes.map(({ name }) => name);
const line = (cells, boundary, x = [0, 1]) => ({
  domain: { x, cells: [cells] },
  boundaries: { left: boundary, right: boundary },
});
const percent = (value) => `${(100 * value).toFixed(2)}%`;

/** Toro's five problems, (ρ, u, p) on each side, for γ = 5/3. The times keep the waves in the tube. */
const TORO = [
  [[1, 0, 1], [0.125, 0, 0.1], 0.2, 0.005],
  [[1, -2, 0.4], [1, 2, 0.4], 0.15, 0.01],
  [[1, 0, 1000], [1, 0, 0.01], 0.011, 0.05],
  [[1, 0, 0.01], [1, 0, 100], 0.033, 0.05],
  [[5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.095], 0.03, 0.015],
];

describe.each(fluxNames)('%s', (flux) => {
  const step = { flux, limiter: 'van-leer', time: 'ssp-rk2' };

  test("Toro's five problems match their exact solutions", async () => {
    const errors = [];
    for (const [left, right, time, allowed] of TORO) {
      const sides = [left, right].map(([rho, ux, p]) => ({ rho, ux, p }));
      const initial = ([x]) =>
        (({ rho, ux, p }) => equilibrium(rho, [ux], p))(sides[x < 0.5 ? 0 : 1]);
      const { field } = await flow({
        ...line(800, 'outflow'),
        initial,
        model: 'euler5',
        step,
        until: { time },
      });
      const exact = exactShockTube(...sides);
      const errorIn = (name) =>
        relativeL1(
          field.quantity(name),
          field.quantity(name).map((_, k) => exact(((k + 0.5) / 800 - 0.5) / time)[name]),
        );
      expect(errorIn('rho')).toBeLessThan(allowed);
      expect(Math.max(errorIn('ux'), errorIn('p'))).toBeLessThan(0.012);
      errors.push(errorIn('rho'));
    }
    console.log(`Toro, ${flux}: relative L1 in density ${errors.map(percent).join(', ')}`);
  });

  // (ρ, u, v, P_xx, P_xy, P_yy). Star values from the exact profiles published with Tenkai.jl.
  test.each([
    [
      [1, 0, 0, 2, 0.05, 0.6],
      [0.125, 0, 0, 0.2, 0.1, 0.2],
      [0.055, 0.18],
      [0.648644, 0.170704],
      [0.860644, -0.127862, 0.545819, 0.102528],
    ],
    [
      [1, 1, 1, 1, 0, 1],
      [1, -1, -1, 1, 0, 1],
      [-0.09, 0.09],
      [1.5, 1.5],
      [0, 0, 4, 2.44949],
    ],
  ])(
    'a 10-moment Riemann problem has the exact star states',
    async (left, right, places, densities, star) => {
      const moments = ([rho, u, v, xx, xy, yy]) => [rho, u, v, 0, xx, xy, 0, yy, 0, 1];
      const initial = ([x]) => moments(x < 0 ? left : right);
      const { cells } = await flow({
        ...line(1000, 'outflow', [-0.5, 0.5]),
        initial,
        model: 'gaussian10',
        step,
        until: { time: 0.125 },
      });
      places.forEach((x, side) => {
        const [rho, u, v, , Pxx, Pxy] = cells[Math.round(1000 * (x + 0.5))];
        [densities[side], ...star].forEach((exact, k) =>
          expect(Math.abs([rho, u, v, Pxx, Pxy][k] - exact)).toBeLessThan(
            0.003 * Math.max(exact, 1),
          ),
        );
      });
    },
  );

  const models = ['euler5', 'gaussian10', ...(['hllc', 'kfvs'].includes(flux) ? [] : ['moment14'])];
  test.each(models)(
    'streams that part and leave a vacuum stay realizable with %s',
    async (model) => {
      const initial = ([x]) => equilibrium(1, [x < 0.5 ? -8 : 8], 1);
      const { cells, summary } = await flow({
        ...line(200, 'outflow'),
        initial,
        model,
        step,
        cfl: 0.25,
        until: { time: 0.04 },
      });
      expect(cells[100][0]).toBeLessThan(0.02);
      expect(summary.firstOrderSteps).toBeLessThan(summary.steps / 2);
      expect(cells.every(momentMatrixIsPositive)).toBe(true);
    },
  );
});

const orderOf = ([coarse, fine]) => Math.log2(coarse / fine);

/** A smooth front, whose cell means are known exactly, carried for 0.2. */
async function frontError(cells, step) {
  const integral = (x) => 2 * x + 0.04 * Math.log(Math.cosh((x - 0.4) / 0.04));
  const mean = (x) => (integral(x + 0.5 / cells) - integral(x - 0.5 / cells)) * cells;
  const { field } = await flow({
    ...line(cells, 'outflow'),
    initial: ([x]) => equilibrium(mean(x), [1], 1),
    model: 'euler5',
    step,
    cfl: 0.3,
    until: { time: 0.2 },
  });
  return relativeL1(
    field.quantity('rho'),
    field.quantity('rho').map((_, k) => mean((k + 0.5) / cells - 0.2)),
  );
}

test.each([
  ...fluxNames.flatMap((flux) => [
    [flux, undefined, 1],
    [flux, 'van-albada', 2],
  ]),
  ...limiters.map(({ name }) => ['hll', name, name === 'koren' ? 3 : 2]),
])('%s with the limiter %s has order %i in space', async (flux, limiter, expected) => {
  const step = { flux, limiter, time: 'ssp-rk3' };
  const order = orderOf([await frontError(800, step), await frontError(1600, step)]);
  console.log(`order in space, ${flux} ${limiter}: ${order.toFixed(2)}`);
  expect(Math.abs(order - expected)).toBeLessThan(0.15);
});

test.each([
  ['euler', [], 1],
  ['ssp-rk2', [], 2],
  ['ssp-rk3', [], 3],
  ['euler', ['bgk'], 1],
  ['ssp-rk2', ['bgk'], 2],
  ['ssp-rk2', ['es-bgk', { use: 'body-force', acceleration: [1, 2, 0] }], 2],
  ['ssp-rk3', ['bgk'], 2],
])('%s with the sources %j has order %i in time', async (time, source, expected) => {
  // Supersonic, so that HLL is upwind and has no switch; with a heat flux, so that σ is not limited.
  const initial = ([x]) =>
    equilibrium(1 + 0.1 * Math.sin(2 * Math.PI * x), [20], 1)
      .with(4, 1.3)
      .with(10, 0.8)
      .with(13, 16);
  const solve = async (cfl) =>
    (
      await flow({
        ...line(16, 'periodic'),
        initial,
        model: 'moment14',
        path: 0.1,
        step: { flux: 'hll', time, source },
        cfl,
        until: { time: 0.03 },
      })
    ).cells.flat();
  const finest = await solve(time === 'euler' ? 0.002 : 0.01);
  const order = orderOf([
    relativeL1(await solve(0.2), finest),
    relativeL1(await solve(0.1), finest),
  ]);
  console.log(`order in time, ${time} ${JSON.stringify(source)}: ${order.toFixed(2)}`);
  expect(order).toBeGreaterThan(expected - 0.15);
});

test('ES-BGK relaxes stress at ν and heat flux at 2ν/3, and a force accelerates the gas', async () => {
  const source = ['es-bgk', { use: 'body-force', acceleration: [0, 3, 0] }];
  const initial = () => [1, 0, 0, 0, 1.4, 0, 0, 0.8, 0, 0.8, 0.5, 0, 0, 15];
  const {
    cells: [after],
  } = await flow({
    ...line(1, 'periodic'),
    initial,
    path: Math.sqrt(8 / Math.PI),
    model: 'moment14',
    step: { source, time: 'ssp-rk2' },
    cfl: 0.02,
    until: { time: 1 },
  });
  [
    [2, 3],
    [4, 1 + 0.4 * Math.exp(-1)],
    [10, 0.5 * Math.exp(-2 / 3)],
  ].forEach(([k, exact]) => expect(after[k]).toBeCloseTo(exact, 4));
});

test('hllc keeps a contact sharp, and hll does not', async () => {
  const initial = ([x]) => equilibrium(x < 0.5 ? 1 : 0.1, [0], 1);
  const beside = async (flux, model) =>
    (await flow({ ...line(10, 'outflow'), initial, model, step: { flux }, until: { steps: 20 } }))
      .cells[4][0];
  for (const model of ['euler5', 'gaussian10'])
    expect(await beside('hllc', model)).toBeCloseTo(1, 12);
  expect(await beside('hll', 'euler5')).toBeLessThan(0.8);
});
