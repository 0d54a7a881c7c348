import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defineFlux, math, max, min } from '../../src/index.js';
import { differentiate } from '../../src/kernels/differentiate.js';
import * as ops from '../../src/kernels/expression.js';
import { interpreterBackend } from '../../src/kernels/interpreter-backend.js';
import { evaluator } from '../../src/kernels/interpreter.js';
import { traceKernel } from '../../src/kernels/kernel.js';
import { wasmBackend } from '../../src/kernels/wasm/backend.js';
import { inlineHost } from '../../src/pipeline/actors/inline-host.js';
import { faceState } from '../../src/stages/flux/define.js';
import { fusedFlux } from '../../src/stages/flux/fuse.js';
import { rusanov } from '../../src/stages/flux/rusanov.js';
import { boundariesOf, edgePairs, flow, roughFlows, secondOrder } from '../support/flows.js';
import { between, modelNames, models, moments, relativeError, states } from '../support/states.js';

/** Every operation, in forms that stay finite. */
const formulas = {
  add: (a, b) => ops.add(a, b),
  sub: (a, b) => ops.sub(a, b),
  mul: (a, b) => ops.mul(a, b),
  div: (a, b) => ops.div(a, ops.add(1, ops.abs(b))),
  neg: (a) => ops.neg(a),
  sqrt: (a) => ops.sqrt(ops.add(1, ops.abs(a))),
  min: (a, b) => ops.min(a, b),
  max: (a, b) => ops.max(a, b),
  select: (a, b, c) => ops.select(ops.or(ops.less(a, b), ops.not(ops.greater(c, 1))), b, c),
  usually: (a, b, c) => ops.usually(ops.and(ops.less(a, 2.5), ops.less(-2.5, b)), b, c),
};

/** Each instruction picks its operands from three inputs, some constants, and earlier results. */
const programs = fc
  .array(fc.tuple(fc.constantFrom(...Object.keys(formulas)), fc.nat(), fc.nat(), fc.nat()), {
    minLength: 2,
    maxLength: 14,
    size: 'max',
  })
  .map((instructions) => (given) => {
    const values = [0, 1, -1, 2, 0.5, ...given, ...given];
    for (const [name, ...picks] of instructions) {
      values.push(formulas[name](...picks.map((pick) => values.at(-1 - (pick % values.length)))));
    }
    return values.slice(-2);
  });
const numbers = (count) => fc.array(between(-3, 3), { minLength: count, maxLength: count });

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

  test('compiled kernels agree with the interpreter, in rows and lists of any length', () => {
    const pitch = 32;
    fc.assert(
      fc.property(
        programs,
        numbers(3 * pitch),
        fc.integer({ min: 1, max: 13 }),
        fc.constantFrom('row', 'list'),
        (program, data, count, mode) => {
          const kernel = traceKernel(
            'random',
            ['item', 'item', 'shared', 'shared'],
            (from, to, uniform, totals) => {
              const [a, b] = program([from.load(0), from.load(2), uniform.load(1)]);
              to.store(0, a);
              totals.accumulate(0, 'sum', a);
              totals.accumulate(1, 'max', b);
            },
          );
          const [to, totals] = [3 * pitch, 4 * pitch];
          const listed = Array.from({ length: count }, (_, k) => [
            (7 * k) % 31,
            to + 2 * k,
            pitch,
            totals,
          ]);
          const launch = {
            kernel: 0,
            count,
            mode,
            addresses: mode === 'row' ? listed[0] : listed.flat(),
          };
          const [compiled, reference] = [wasmBackend, interpreterBackend].map((backend) => {
            const { memory, routines } = backend.build({
              size: 5 * pitch,
              pitch,
              kernels: [kernel],
              routines: { go: [launch] },
            });
            memory.set(data);
            memory.set([100, -100], totals);
            routines.go();
            return {
              stored: memory.slice(to, to + (mode === 'row' ? count : pitch)),
              totals: memory.slice(totals, totals + 3),
            };
          });
          expect(compiled.stored).toEqual(reference.stored);
          expect(relativeError(compiled.totals, reference.totals)).toBeLessThan(1e-13);
        },
      ),
    );
  });
});

describe.each(modelNames)('%s', (name) => {
  const model = models[name];

  test('whole compiled steps agree with the interpreter, to the bit', () =>
    fc.assert(
      fc.asyncProperty(
        roughFlows(moments({ spread: 2, mach: 1, anisotropy: 30, sigma: 0.3 })),
        edgePairs('periodic', 'specular', 'outflow'),
        fc.constantFrom('local', 'global'),
        async (given, edges, timeStep) => {
          const description = {
            ...given,
            boundaries: boundariesOf(given, edges),
            model: name,
            step: secondOrder,
            cfl: 0.2,
            timeStep,
            until: { steps: 3 },
          };
          const compiled = await flow(description);
          const reference = await flow(description, inlineHost(interpreterBackend));
          expect(relativeError(compiled.cells.flat(), reference.cells.flat())).toBe(0);
          for (const key of ['time', 'repairs', 'firstOrderFallbacks']) {
            expect(compiled.summary[key]).toBe(reference.summary[key]);
          }
        },
      ),
      { numRuns: 10 },
    ));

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
