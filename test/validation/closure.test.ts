import { expect, test } from 'vitest';
import { closure14 } from '../../src/physics/closure14.js';
import { unpackMoments } from '../../src/physics/moments.js';
import reference from '../data/closure14.json' with { type: 'json' };
import { eigenvaluesOf } from '../support/jacobian.js';
import { models, relativeError } from '../support/states.js';

const model = models.moment14;

test('σ, the conserved vector and the fluxes match the closure in full index form', () => {
  expect(reference).toHaveLength(40);
  for (const { primitive: W, sigma, conserved, flux } of reference) {
    expect(closure14(unpackMoments(W), 1e-4).sigma / sigma).toBeCloseTo(1, 9);
    expect(relativeError(model.conserved(W), conserved)).toBeLessThan(1e-9);
    flux.forEach((F, axis) => expect(relativeError(model.flux(W, axis), F)).toBeLessThan(1e-9));
  }
});

test('the differentiated flux has the reference eigenvalues', () => {
  const eigenvalues = eigenvaluesOf(model);
  for (const { primitive: W, sigma, speedsX } of reference) {
    const { min, max, imaginary } = eigenvalues(W);
    // Where σ is clamped the Jacobian has entries of order 1/σ², and an eigensolver loses digits.
    const tolerance = sigma > 1e-4 ? 1e-9 : 1e-4;
    expect(relativeError([min, max, imaginary], Object.values(speedsX))).toBeLessThan(tolerance);
  }
});
