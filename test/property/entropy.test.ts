import fc from 'fast-check';
import { inverse } from 'ml-matrix';
import { expect, test } from 'vitest';
import { gaussian, maximumEntropy, packMoments, unpackMoments } from '../../src/index.js';
import { between, moments, relativeError, tensorOf, triple } from '../support/states.js';

const basis = (x, y, z) => {
  const s = x * x + y * y + z * z;
  return [1, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z, x * s, y * s, z * s, s * s];
};
const exponent = (alpha, v) => basis(...v).reduce((sum, phi, k) => sum + phi * alpha[k], 0);

/** The fourteen moments of exp(α·Φ), and its S_x, by brute force on a fixed lattice. */
function momentsOf(alpha) {
  const step = 0.2;
  const nodes = [];
  for (let i = -28; i <= 28; i++)
    for (let j = -28; j <= 28; j++)
      for (let k = -28; k <= 28; k++) {
        const v = [step * i + 0.03, step * j + 0.07, step * k + 0.11];
        const weight = Math.exp(exponent(alpha, v)) * step ** 3;
        if (weight > 1e-22) nodes.push({ v, weight });
      }
  const sum = (value) => nodes.reduce((total, { v, weight }) => total + weight * value(v), 0);
  const rho = sum(() => 1);
  const u = [0, 1, 2].map((i) => sum((v) => v[i]) / rho);
  const central = new Array(15).fill(0);
  for (const { v, weight } of nodes) {
    const phi = basis(v[0] - u[0], v[1] - u[1], v[2] - u[2]);
    for (let k = 0; k < 15; k++) central[k] += weight * (k < 14 ? phi[k] : phi[1] * phi[13]);
  }
  return { packed: [rho, ...u, ...central.slice(4, 14)], Sx: central[14] };
}

/** From one hump to two, and to a hollow shell. */
const coefficients = fc
  .tuple(
    between(-2, 2),
    triple(between(-0.5, 0.5)),
    triple(between(-1, 0.5)),
    triple(between(-0.3, 0.3)),
    triple(between(-0.15, 0.15)),
    between(-0.3, -0.12),
  )
  .map(([one, linear, [xx, yy, zz], [xy, xz, yz], cubic, quartic]) => [
    one,
    ...linear,
    xx,
    xy,
    xz,
    yy,
    yz,
    zz,
    ...cubic,
    quartic,
  ]);

test('α → moments → α is a round trip, and the closing moments are those of the distribution', () => {
  let worst = 0;
  fc.assert(
    fc.property(coefficients, (alpha) => {
      const { packed, Sx } = momentsOf(alpha);
      const found = maximumEntropy(unpackMoments(packed));
      expect(found.status).toBe('solved');
      // The given α in the scaled frame of the gas, fitted to its exponent at points in general position.
      const [rho, speed] = [
        packed[0],
        Math.sqrt((packed[4] + packed[7] + packed[9]) / (3 * packed[0])),
      ];
      const points = alpha.map((_, k) =>
        [1.3, 2.9, 4.7].map((rate) => 2 * Math.sin(rate * (k + 1) ** 1.5)),
      );
      const values = points.map(
        (c) =>
          exponent(
            alpha,
            c.map((part, i) => packed[1 + i] + speed * part),
          ) + Math.log(speed ** 3 / rho),
      );
      const expected = inverse(points.map((c) => basis(...c)))
        .to2DArray()
        .map((row) => row.reduce((sum, entry, k) => sum + entry * values[k], 0));
      const error = Math.max(...expected.map((value, k) => Math.abs(found.alpha[k] - value)));
      worst = Math.max(worst, error);
      expect(error).toBeLessThan(1e-8);
      expect(found.closing[16]).toBeCloseTo(Sx / (rho * speed ** 5), 8);
    }),
    { numRuns: 12 },
  );
  console.log(`maximum entropy: α returns within ${worst.toExponential(1)}`);
});

test('a Gaussian state gives the Gaussian, and so does one that is a hair flatter', () => {
  fc.assert(
    fc.property(moments({ anisotropy: 10 }), (m) => {
      const { rho, u, P } = unpackMoments(m);
      const theta = tensorOf(m.slice(4, 10)).div((m[4] + m[7] + m[9]) / 3);
      const A = inverse(theta);
      const [a, b, c, d, e, f] = [0, 1, 2].flatMap((i) => theta.getRow(i).slice(i));
      const volume = a * (d * f - e * e) - b * (b * f - e * c) + c * (b * e - d * c);
      const quadratic = [0, 1, 2].flatMap((i) =>
        A.getRow(i)
          .slice(i)
          .map((entry, k) => (k === 0 ? -entry / 2 : -entry)),
      );
      const expected = [
        -Math.log((2 * Math.PI) ** 1.5 * Math.sqrt(volume)),
        0,
        0,
        0,
        ...quadratic,
        0,
        0,
        0,
        0,
      ];
      const exact = gaussian(rho, u, P);
      expect(relativeError(maximumEntropy(exact).alpha, expected)).toBeLessThan(1e-12);
      expect(
        relativeError(maximumEntropy({ ...exact, R: exact.R * (1 - 1e-8) }).alpha, expected),
      ).toBeLessThan(1e-6);
    }),
    { numRuns: 8 },
  );
});

test.each([
  [{ 13: 8.9 }, 'unrealizable', 'R is 8.900, and must be above 9.000'],
  [{ 5: 1.5 }, 'unrealizable', 'not positive definite'],
  [{ 0: 0 }, 'unrealizable', 'density is not positive'],
  [{ 10: NaN }, 'unrealizable', 'not finite'],
  [{ 13: 16 }, 'junk', 'lies on the Junk subspace'],
  [{ 10: 0.01, 13: 15.001 }, 'unresolved', 'too near the Junk subspace'],
])('a Maxwellian changed by %j is %s', (changes, status, reason) => {
  const maxwellian = packMoments(gaussian(1, [0, 0, 0], tensorOf([1, 0, 0, 1, 0, 1]).to2DArray()));
  expect(maximumEntropy(unpackMoments(Object.assign([...maxwellian], changes)))).toEqual({
    status,
    reason: expect.stringContaining(reason),
  });
});
