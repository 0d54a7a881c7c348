import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defineFlux, math, max, min } from '../../src/index.js';
import { differentiate } from '../../src/kernels/differentiate.js';
import { evaluator } from '../../src/kernels/interpreter.js';
import { faceState } from '../../src/stages/flux/define.js';
import { fusedFlux } from '../../src/stages/flux/fuse.js';
import { rusanov } from '../../src/stages/flux/rusanov.js';
import { numbers, programs } from '../support/programs.js';
import { modelNames, models, relativeError, states } from '../support/states.js';

describe('expression graphs', () => {
  test('folding and merging leave the value alone', () => {
    fc.assert(
      fc.property(programs, numbers(3), (program, given) => {
        expect(
          relativeError([1, ...evaluator(3, program)(given)], [1, ...program(given)]),
        ).toBeLessThan(1e-14);
      }),
    );
  });

  test('derivatives match finite differences', () => {
    fc.assert(
      fc.property(programs, numbers(3), (program, given) => {
        const exact = evaluator(3, (symbols) => differentiate(program(symbols), symbols[0]))(given);
        const [below, above] = [-1e-6, 1e-6].map((h) => program(given.with(0, given[0] + h)));
        const estimate = above.map((value, k) => (value - below[k]) / 2e-6);
        expect(relativeError([1, ...exact], [1, ...estimate])).toBeLessThan(1e-6);
      }),
    );
  });
});

describe.each(modelNames)('%s', (name) => {
  const model = models[name];

  const hll = ({ left: l, right: r }) => {
    const [a, b] = [min(l.minWave, r.minWave, 0), max(l.maxWave, r.maxWave, 0)];
    return math`(${b} * ${l.F} - ${a} * ${r.F} + ${a} * ${b} * (${r.U} - ${l.U})) / (${b} - ${a})`;
  };
  test.each([
    ['Rusanov', rusanov.create({})],
    ['HLL', hll],
    [
      'a flux with a term of its own',
      (faces) => math`${hll(faces)} - (${faces.right.W} - ${faces.left.W})`,
    ],
    [
      'a flux that is not linear',
      ({ left, right }) => math`min(${left.F}, ${right.F}) + abs(${left.U})`,
    ],
    [
      'a flux that mixes components',
      ({ left, right }) => math`${left.F} + ${right.U.toReversed()}`,
    ],
    [
      'a flux with a weight for each component',
      ({ left, right }) => math`${left.F} + ${left.W} * ${right.U}`,
    ],
  ])('fusing leaves %s as it was', (label, formula) => {
    const flux = defineFlux(label, formula).create({});
    const n = model.variables.length;
    const faces = (both) => ({
      model,
      axis: 1,
      left: faceState(model, both.slice(0, n), 1),
      right: faceState(model, both.slice(n), 1),
    });
    const fused = evaluator(2 * n, (both) => fusedFlux(flux, faces(both)));
    fc.assert(
      fc.property(states(model), states(model), (left, right) => {
        expect(
          relativeError(fused([...left, ...right]), flux(faces([...left, ...right]))),
        ).toBeLessThan(1e-10);
      }),
      { numRuns: 30 },
    );
  });
});
