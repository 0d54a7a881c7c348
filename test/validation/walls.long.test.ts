import { expect, test } from 'vitest';
import { loadCase, run } from '../../src/index.js';
import { checkCouette, couetteShear } from '../support/couette.js';
import { config, readCsv, readText, scratch } from '../support/files.js';

async function solve(name, ...set) {
  const out = scratch();
  const { stages } = await run(await loadCase(config(name), { set }), { out });
  return {
    out,
    stages,
    totals: (sampler) => JSON.parse(readText(out, `${sampler}.json`)).surfaces,
  };
}

function offBy(label, value, reference) {
  console.log(
    `${label}: ${value.toPrecision(5)}, off by ${(100 * (value / reference - 1)).toFixed(2)}%`,
  );
  return Math.abs(value / reference - 1);
}

test('particle Couette shear is within 2 percent at k = 0.1', () => checkCouette(0.1));

test('beyond k = 0.1 the 14-moment Couette shear is too low, and more so as k grows', async () => {
  const errors = [await couetteShear(1, 'moments'), await couetteShear(10, 'moments')];
  expect(errors[0]).toBeLessThan(-0.05);
  expect(errors[1]).toBeLessThan(errors[0]);
});

// PANTERA (bgk) and SPARTA (dsmc), in N/m on the half plate.
test.each([
  [1, 'bgk', 2.428],
  [1, 'dsmc', 2.525],
  [0.1, 'bgk', 20.9],
  [0.1, 'dsmc', 21.12],
])('the drag of the specular plate at Kn = %f with %s', async (kn, collisions, reference) => {
  const loads = (input) => `stages.${input}-loads={use: sampler/surface, input: ${input}}`;
  const moments =
    'stages.moments={use: solver/moments, input: start, model: moment14, coarsen: 3, step: {source: bgk}, until: steady}';
  const timing = [
    'stages.fine.until={time: 0.012}',
    // BGK keeps energy only on average, so at Kn = 0.1 its drag wanders, and needs longer.
    `stages.fine.average={time: ${kn === 0.1 && collisions === 'bgk' ? 0.02 : 0.008}}`,
  ];
  const { totals } = await solve(
    `plate-particles-kn${kn}`,
    moments,
    'stages.fine.input=moments',
    `stages.fine.step.collisions=${collisions}`,
    loads('fine'),
    ...timing,
  );
  const { drag, errors } = totals('fine-loads').plate;
  expect(
    offBy(`plate drag ± ${errors.drag.toPrecision(2)}, Kn ${kn}, ${collisions}`, drag, reference),
  ).toBeLessThan(0.02);
});

test.each([
  [1, 2.428],
  [0.1, 20.9],
])('the 14-moment drag of the plate at Kn = %f', async (kn, reference) => {
  const { totals } = await solve(
    `plate-14-kn${kn}`,
    'stages.loads={use: sampler/surface, input: fine}',
  );
  expect(
    offBy(`14-moment plate drag, Kn ${kn}`, totals('loads').plate.drag, reference),
  ).toBeLessThan(0.1);
});

test('the diffuse cylinder matches SPARTA', async () => {
  // SPARTA 09391fe8 on the half cylinder: 18.18 ± 0.04 N/m and 11,420 ± 30 W/m.
  const { totals } = await solve('cylinder');
  const errors = (sampler) =>
    Object.entries({ drag: 18.18, heating: 11420 }).map(([key, value]) =>
      offBy(`cylinder ${sampler} ${key}`, totals(sampler).cylinder[key], value),
    );
  const [particles, moments] = [errors('particle-loads'), errors('moment-loads')];
  expect(particles[0]).toBeLessThan(0.03);
  expect(particles[1]).toBeLessThan(0.05);
  expect(Math.max(...moments)).toBeLessThan(0.1);
});

test.each([
  ['sphere', 'loads', 'sphere', 'drag'],
  ['heat-transfer', 'walls', 'left', 'heating'],
  ['couette', 'walls', 'left', 'forceY'],
])('in %s, moments and particles agree', async (name, sampler, surface, key) => {
  const { totals } = await solve(name);
  const [moments, particles] = ['moment', 'particle'].map(
    (solver) => totals(`${solver}-${sampler}`)[surface][key],
  );
  expect(offBy(`${name} ${key}, moments against particles`, moments, particles)).toBeLessThan(0.15);
});

test('crossing jets part again with particles and 14 moments, and merge with 10', async () => {
  const line = (input) =>
    `stages.${input}-line={use: sampler/line, input: ${input}, from: [1.3, 0], to: [1.3, 1.2]}`;
  const peakOf = (out, input) =>
    readCsv(out, `${input}-line.csv`).reduce((a, b) => (b.rho > a.rho ? b : a)).y;
  const { out } = await solve('crossing-jets', line('moments'), line('particles'));
  const without = ['particles', 'particle-field'].map((stage) => `stages.${stage}=null`);
  const gaussian = await solve(
    'crossing-jets',
    line('moments'),
    'stages.moments.model=gaussian10',
    ...without,
  );
  const peaks = [peakOf(out, 'particles'), peakOf(out, 'moments'), peakOf(gaussian.out, 'moments')];
  console.log(
    `jets at x = 1.3 m: densest at y = ${peaks.map((y) => y.toFixed(2)).join(', ')} m for particles, 14 and 10 moments`,
  );
  expect(Math.min(peaks[0], peaks[1])).toBeGreaterThan(0.3);
  expect(peaks[2]).toBeLessThan(peaks[1]);
});

test("a heat flux refills the 10-moment plate's wake", async () => {
  const models = ['coarse', 'fine'].map(
    (stage) => `stages.${stage}.model={use: regularized10, prandtl: 1}`,
  );
  const { out, stages } = await solve('plate-10-kn0.1', 'domain.cells=[120,60]', ...models);
  const { rho, T } = readCsv(out, 'axis.csv').find(({ x }) => x > 1);
  expect(stages.fine.converged).toBe(true);
  // PANTERA has 0.215 and 7,150 K there, and gaussian10 has 0.022 and 42,000 K.
  expect(offBy('regularized10, density at x = 1 m', rho / 4.69e-6, 0.215)).toBeLessThan(0.5);
  expect(offBy('regularized10, temperature at x = 1 m', T, 7150)).toBeLessThan(0.2);
});
