import { expect, test } from 'vitest';
import { checkCouette, couetteShear } from '../support/couette.js';
import { readCsv } from '../support/files.js';
import { allEdges, equilibrium, flow, flowCase } from '../support/flows.js';
import { particleCase } from '../support/particles.js';
import { relativeL1 } from '../support/plate.js';
import { loadsOf, sampling } from '../support/walls.js';

test.each([0.01, 0.1])('14-moment Couette shear is within 5 percent at k = %f', async (k) => {
  expect(Math.abs(await couetteShear(k, 'moments'))).toBeLessThan(0.05);
});

test.each([1, 10])('particle Couette shear is within 2 percent at k = %f', (k) => checkCouette(k));

/** Pressure, shear and heat flux on a diffuse element whose inward normal makes cos θ with the stream; ρ = p = 1. */
function freeMolecular(speed, cos, wallTemperature) {
  const moment = (power) => {
    let sum = 0;
    for (let v = 1e-3; v < 12; v += 2e-3)
      sum += v ** power * Math.exp(-((v - speed * cos) ** 2) / 2) * 2e-3;
    return sum / Math.sqrt(2 * Math.PI);
  };
  const [flux, tangential] = [moment(1), speed * Math.sqrt(1 - cos ** 2)];
  const pressure = moment(2) + flux * Math.sqrt((Math.PI * wallTemperature) / 2);
  return {
    drag: pressure * cos + (flux * tangential ** 2) / speed,
    heating: (moment(3) + flux * (tangential ** 2 + 2)) / 2 - 2 * flux * wallTemperature,
  };
}

const angles = Array.from({ length: 200 }, (_, k) => (Math.PI * (k + 0.5)) / 200);
const circle = { shape: 'circle', center: [0, 0], radius: 0.5 };

test.each([
  [
    'plate',
    { shape: 'segment', from: [-0.5, 0], to: [0.5, 0], rotate: 30 },
    [-0.7, 0.7],
    [
      [0.5, 1],
      [-0.5, 1],
    ],
    'per metre of span',
    'whole',
  ],
  [
    'cylinder',
    circle,
    [0, 0.7],
    angles.map((angle) => [Math.cos(angle), (0.5 * Math.PI) / 200]),
    'per metre of span',
    'half',
  ],
  [
    'sphere',
    circle,
    [0, 0.7],
    angles.map((angle) => [Math.cos(angle), (0.5 * Math.PI ** 2 * Math.sin(angle)) / 200]),
    'whole body of revolution',
    'whole',
  ],
])(
  'the collisionless drag and heating of a %s match free-molecular theory',
  { tags: 'slow' },
  async (name, body, y, elements, basis, part) => {
    const { totals } = await loadsOf(
      particleCase({
        domain: {
          x: [-0.7, 0.7],
          y,
          cells: [10, 7],
          geometry: name === 'sphere' ? 'axisymmetric' : 'planar',
        },
        states: { stream: { density: 1, pressure: 1, velocity: [3, 0, 0] } },
        bodies: { body },
        boundaries: {
          ...allEdges({ use: 'inflow', state: 'stream' }),
          ...(y[0] === 0 && { bottom: 'symmetry' }),
          body: { use: 'diffuse', temperature: 1.5 },
        },
        particlesPerCell: 1000,
        until: { time: 3 },
        average: { time: 12 },
        samplers: sampling(),
      }),
    );
    const errors = ['drag', 'heating'].map(
      (key) =>
        totals.body[key] /
          elements.reduce((sum, [cos, area]) => sum + area * freeMolecular(3, cos, 1.5)[key], 0) -
        1,
    );
    console.log(
      `free-molecular ${name}: drag ${(100 * errors[0]).toFixed(2)}%, heating ${(100 * errors[1]).toFixed(2)}%`,
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.01);
    expect(totals.body).toMatchObject({
      basis,
      part,
      reference: {
        state: 'stream',
        area: expect.closeTo(name === 'sphere' ? Math.PI / 4 : 0.5, 3),
      },
    });
    expect(totals.body.coefficients.drag).toBeCloseTo(
      totals.body.drag / 4.5 / totals.body.reference.area,
      12,
    );
  },
);

test.each([
  ['moment14', 'bgk', 1],
  ['moment14', 'es-bgk', 2 / 3],
  ['regularized10', 'bgk', 2 / 3],
])(
  "between a cold and a hot wall, %s with %s gives Fourier's law and a temperature jump",
  async (model, source, prandtl) => {
    const path = 0.03;
    const { out, totals, field } = await loadsOf(
      flowCase({
        domain: { x: [0, 1], cells: [100] },
        boundaries: {
          left: { use: 'diffuse', temperature: 0.95 },
          right: { use: 'diffuse', temperature: 1.05 },
        },
        initial: ([x]) => equilibrium(1 / (0.96 + 0.08 * x), [0], 1),
        path,
        model,
        step: { limiter: 'van-leer', source },
        until: { time: 40 },
        samplers: sampling(),
      }),
    );
    const T = field.quantity('T');
    const conductivity = (2.5 * path) / Math.sqrt(8 / Math.PI) / prandtl;
    expect(totals.left.heating / (conductivity * (T[74] - T[24]) * 2)).toBeCloseTo(1, 1);
    expect(totals.right.heating / totals.left.heating).toBeCloseTo(-1, 2);
    expect(readCsv(out, 'loads.left.csv')[0]).toMatchObject({
      heatFlux: totals.left.heating,
      pressure: expect.closeTo(1, 2),
    });
    // For BGK, the line through the bulk misses each wall by about 1.3 √(2p/ρ) / ν times its slope.
    // The moment models have no true Knudsen layer, and come only within a factor of two.
    const jump =
      (0.1 / ((T[74] - T[24]) * 2) - 1) /
      2 /
      ((Math.SQRT2 * path) / Math.sqrt(8 / Math.PI) / prandtl);
    console.log(`temperature jump coefficient, ${model} ${source}: ${jump.toFixed(2)}`);
    expect(Math.abs(Math.log2(jump / 1.3))).toBeLessThan(1);
  },
);

test.each(['euler5', 'gaussian10', 'moment14'])(
  'an axisymmetric %s flow equals the planar one of a round blast',
  { tags: 'slow' },
  async (model) => {
    const initial = (r) =>
      equilibrium(1 + Math.exp(-25 * r * r), [0], 1 + 2 * Math.exp(-25 * r * r));
    const common = {
      model,
      step: { limiter: 'mc', source: 'bgk', time: 'ssp-rk2' },
      path: 0.3,
      until: { time: 0.2 },
    };
    const boundaries = { ...allEdges('outflow'), left: 'symmetry', bottom: 'symmetry' };
    const planar = await flow({
      ...common,
      boundaries,
      domain: { x: [0, 1], y: [0, 1], cells: [80, 80] },
      initial: ([x, y]) => initial(Math.hypot(x, y)),
    });
    const axial = await flow({
      ...common,
      boundaries,
      domain: { x: [0, 1], y: [0, 1], cells: [1, 80], geometry: 'axisymmetric' },
      initial: ([, r]) => initial(r),
    });
    // Radial and around the axis are x and y along the planar flow's first row.
    for (const [own, theirs] of [
      ['rho', 'rho'],
      ['uy', 'ux'],
      ['Tyy', 'Txx'],
      ['Tzz', 'Tyy'],
      ['Txx', 'Tzz'],
    ]) {
      expect(
        relativeL1(axial.field.quantity(own), planar.field.quantity(theirs).slice(0, 80)),
        own,
      ).toBeLessThan(own === 'uy' ? 0.02 : 0.003);
    }
  },
);

test('a stretched grid keeps second order', async () => {
  const density = (x) => 2 + Math.tanh((x - 0.4) / 0.06);
  const errorOn = async (cells) => {
    const domain = { x: [0, 1], cells: [cells], stretch: { x: { at: [0.4, 0.5], ratio: 6 } } };
    const description = {
      domain,
      boundaries: { left: 'outflow', right: 'outflow' },
      initial: ([x]) => equilibrium(density(x), [1], 1),
      model: 'euler5',
      step: { limiter: 'mc', time: 'ssp-rk2' },
      until: { time: 0.2 },
    };
    const [{ faces }] = flowCase(description).setup.grid;
    expect(
      (faces[cells] - faces[cells - 1]) / (faces[cells / 2] - faces[cells / 2 - 1]),
    ).toBeCloseTo(6, 0);
    return relativeL1(
      (await flow(description)).field.quantity('rho'),
      faces.slice(1).map((face, k) => density((face + faces[k]) / 2 - 0.2)),
    );
  };
  expect(Math.log2((await errorOn(200)) / (await errorOn(400)))).toBeGreaterThan(1.85);
});
