import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { closure14 } from '../../src/physics/closure14.js';
import { isRealizable, reflect } from '../../src/physics/model.js';
import { packMoments, shift, unpackMoments } from '../../src/physics/moments.js';
import { eigenvaluesOf } from '../support/jacobian.js';
import { between, modelNames, models, momentMatrixIsPositive, moments } from '../support/states.js';
import { relativeError, rotations, states, transformed, triple } from '../support/states.js';

const axes = fc.constantFrom(0, 1, 2);

describe.each(modelNames)('%s', (name) => {
  const model = models[name];

  test('conserved and primitive variables round-trip', () => {
    fc.assert(
      fc.property(states(model), (W) => {
        expect(relativeError(model.primitive(model.conserved(W)), W)).toBeLessThan(1e-9);
      }),
    );
  });

  test('adding in the moving frame equals adding conserved variables', () => {
    fc.assert(
      fc.property(states(model, { mach: 3 }), states(model, { mach: 3 }), (W, other) => {
        const change = model.conserved(other);
        const sum = model.conserved(W).map((U, k) => U + change[k]);
        expect(relativeError(model.addConserved(W, change), model.primitive(sum))).toBeLessThan(
          1e-10,
        );
        expect(
          relativeError(
            model.addConserved(
              W,
              W.map(() => 0),
            ),
            W,
          ),
        ).toBe(0);
      }),
    );
  });

  test('the mixed flux is a F + b U', () => {
    fc.assert(
      fc.property(states(model), axes, between(-2, 2), between(-9, 9), (W, axis, a, b) => {
        const U = model.conserved(W);
        const expected = model.flux(W, axis).map((F, k) => a * F + b * U[k]);
        expect(relativeError(model.mixedFlux(W, axis, a, b), expected)).toBeLessThan(1e-10);
      }),
    );
  });

  test('a mirror reverses the normal flux, to the bit', () => {
    fc.assert(
      fc.property(states(model), axes, (W, axis) => {
        const expected = reflect(model, model.flux(W, axis), axis).map((F) => -F);
        expect(relativeError(model.flux(reflect(model, W, axis), axis), expected)).toBe(0);
      }),
    );
  });
});

describe('the 14-moment closure', () => {
  const model = models.moment14;
  const mirrors = axes.map((axis) => Matrix.eye(3).set(axis, axis, -1));

  test.each([
    ['rotations', rotations],
    ['reflections', fc.tuple(mirrors, rotations).map(([M, O]) => O.mmul(M).mmul(O.transpose()))],
  ])('commutes with %s', (_, matrices) => {
    fc.assert(
      fc.property(moments({ mach: 2 }), matrices, axes, (W, O, axis) => {
        const fluxes = [0, 1, 2].map((j) => transformed(O, model.flux(W, j)));
        const expected = W.map((_, k) =>
          fluxes.reduce((sum, F, j) => sum + O.get(axis, j) * F[k], 0),
        );
        expect(relativeError(model.flux(transformed(O, W), axis), expected)).toBeLessThan(1e-9);
      }),
    );
  });

  test('commutes with Galilean shifts', () => {
    fc.assert(
      fc.property(moments(), triple(between(-20, 20)), axes, (W, by, axis) => {
        const moved = W.map((value, k) => value + (by[k - 1] ?? 0));
        const U = model.conserved(W);
        const seenMoving = model.flux(W, axis).map((F, k) => F + by[axis] * U[k]);
        const expected = packMoments(shift(unpackMoments(seenMoving), by));
        expect(relativeError(model.flux(moved, axis), expected)).toBeLessThan(1e-9);
      }),
    );
  });

  test('a shift is what adding a velocity to every particle does', () => {
    const velocity = triple(between(-3, 3));
    const ofParticle = ([x, y, z]) => {
      const s = x * x + y * y + z * z;
      return [1, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z, x * s, y * s, z * s, s * s];
    };
    const total = (particles) =>
      particles.map(ofParticle).reduce((a, b) => a.map((v, k) => v + b[k]));
    fc.assert(
      fc.property(fc.array(velocity, { minLength: 1 }), velocity, (particles, by) => {
        const expected = total(particles.map((v) => v.map((value, i) => value + by[i])));
        const shifted = packMoments(shift(unpackMoments(total(particles)), by));
        expect(relativeError(shifted, expected)).toBeLessThan(1e-12);
      }),
    );
  });

  test('σ keeps its digits near the Junk subspace', () => {
    for (const sigma of [1e-3, 1e-8, 1e-13]) {
      const Q = Math.sqrt(5 * sigma);
      const W = [1, 0, 0, 0, 1, 0, 0, 1, 0, 1, Q, 0, 0, 5 + 6 * (1 - sigma) + 9];
      expect(closure14(unpackMoments(W), 1e-20).sigma / sigma).toBeCloseTo(1, 12);
    }
  });

  test('the realizability test agrees with the moment matrix', () => {
    const seen = new Set();
    fc.assert(
      fc.property(moments(), fc.integer({ min: 4, max: 13 }), between(-1, 3), (W, k, factor) => {
        const changed = W.with(k, W[k] * factor);
        seen.add(momentMatrixIsPositive(changed));
        expect(isRealizable(model, changed)).toBe(momentMatrixIsPositive(changed));
      }),
    );
    expect(seen.size).toBe(2);
  });

  test('a repair makes a state realizable by changing R alone, and says so', () => {
    fc.assert(
      fc.property(moments(), between(-1, 1), (W, factor) => {
        const damaged = W.with(13, W[13] * factor);
        const { state, needed } = model.repair(damaged);
        expect(momentMatrixIsPositive(state)).toBe(true);
        expect(state.slice(0, 13)).toEqual(W.slice(0, 13));
        expect(needed).toBe(state[13] !== damaged[13]);
      }),
    );
  });
});

describe('wave speeds', () => {
  test.each(['euler5', 'gaussian10'])('%s is hyperbolic, and its speeds are exact', (name) => {
    const eigenvalues = eigenvaluesOf(models[name]);
    fc.assert(
      fc.property(states(models[name], { mach: 2 }), (W) => {
        const [exact, { min, max, fastest }] = [eigenvalues(W), models[name].waveSpeeds(W, 0)];
        expect(exact.imaginary / fastest).toBeLessThan(1e-6);
        expect(relativeError([min, max], [exact.min, exact.max])).toBeLessThan(1e-8);
      }),
    );
  });

  test('the 14-moment estimate covers the fastest eigenvalue nine times in ten, without waste', () => {
    const model = models.moment14;
    const eigenvalues = eigenvaluesOf(model);
    const ratios = fc
      .sample(moments({ mach: 0, sigma: 1e-4 }), 2000)
      .map(
        (W) => model.waveSpeeds(W, 0).fastest / Math.max(-eigenvalues(W).min, eigenvalues(W).max),
      )
      .sort((a, b) => a - b);
    const [short, least, median] = [
      ratios.filter((r) => r < 1).length / 2000,
      ratios[0],
      ratios[1000],
    ];
    console.log(`estimate / exact: short in ${short}, least ${least}, median ${median}`);
    expect(short).toBeLessThan(0.1);
    expect(median).toBeLessThan(1.5);
  });

  test('at equilibrium the estimate is just above the fastest wave, 2.1305 √(p/ρ)', () => {
    const W = [1, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1e-12, 0, 0, 15];
    expect(eigenvaluesOf(models.moment14)(W).max).toBeCloseTo(2.1305, 3);
    expect(models.moment14.waveSpeeds(W, 0).max).toBeCloseTo(2.28, 2);
  });
});
