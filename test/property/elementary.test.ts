import fc from 'fast-check';
import { expect, test } from 'vitest';
import { erfc, exp, log, onCircle, pow } from '../../src/kernels/elementary.js';
import { evaluator } from '../../src/kernels/interpreter.js';
import { between, logBetween } from '../support/states.js';

test.each([
  ['log', log, Math.log, logBetween(1e-30, 1e30), 1e-14],
  ['exp', exp, Math.exp, between(-80, 80), 2e-14],
  ['pow', (x) => pow(x, 0.19), (x) => x ** 0.19, logBetween(1e-9, 1e9), 1e-14],
  ['cos', (x) => onCircle(x)[0], (x) => Math.cos(2 * Math.PI * x), between(-0.2, 0.2), 1e-7],
  ['sin', (x) => onCircle(x)[1], (x) => Math.sin(2 * Math.PI * x), between(0.01, 0.45), 1e-7],
])('%s matches the standard library', (_, formula, exact, values, tolerance) => {
  const evaluate = evaluator(1, ([x]) => [formula(x)]);
  fc.assert(
    fc.property(values, (x) => {
      expect(Math.abs(evaluate([x])[0] / exact(x) - 1)).toBeLessThan(tolerance);
    }),
  );
});

test('erfc matches its integral, far into the tail', () => {
  const evaluate = evaluator(1, ([x]) => [erfc(x)]);
  for (const x of [-3, -0.4, 0, 0.3, 1, 2.5, 8]) {
    let sum = 0;
    for (let k = 0, h = 5e-4; k <= 24_000; k++)
      sum += ((k === 0 ? 1 : k % 2 ? 4 : 2) * Math.exp(-((x + k * h) ** 2)) * h) / 3;
    expect(Math.abs(evaluate([x])[0] / ((2 * sum) / Math.sqrt(Math.PI)) - 1)).toBeLessThan(1e-10);
  }
});
