import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { packMoments } from '../../src/physics/moments.js';
import { guard, reconstruct } from '../../src/stages/limiter/define.js';
import { vanAlbada } from '../../src/stages/limiter/van-albada.js';
import { bgk } from '../../src/stages/source/bgk.js';
import {
  boundariesOf,
  edgePairs,
  flow,
  gasWithPath,
  roughFlows,
  secondOrder,
} from '../support/flows.js';
import {
  logBetween,
  modelNames,
  models,
  momentMatrixIsPositive,
  moments,
} from '../support/states.js';
import { relativeError, states, triple } from '../support/states.js';

describe.each(modelNames)('%s', (name) => {
  const model = models[name];
  const realizable = (W) => momentMatrixIsPositive(packMoments(model.toMoments(W)));

  test('guarded face states are realizable, and lie between their two cells', () => {
    let guarded = 0;
    fc.assert(
      fc.property(triple(states(model, { anisotropy: 200, sigma: 0.3 })), (cells) => {
        reconstruct(vanAlbada.create({}), cells).forEach((face, side) => {
          const { W, realizable: kept } = guard(model, face, cells[1]);
          if (!kept) guarded++;
          expect(realizable(W)).toBe(true);
          W.forEach((value, k) =>
            expect((value - cells[1][k]) * (cells[2 * side][k] - value)).not.toBeLessThan(0),
          );
        });
      }),
    );
    // A limited density and scalar pressure are always positive; a tensor is not.
    expect(guarded > 0).toBe(name !== 'euler5');
  });

  test('BGK keeps realizability, mass, momentum and energy, however stiff', () => {
    fc.assert(
      fc.property(states(model), logBetween(1e-6, 1e12), (W, dt) => {
        const after = bgk.create({})({ W, dt, model, gas: gasWithPath(1) });
        const invariants = (state) => models.euler5.fromMoments(model.toMoments(state));
        expect(realizable(after)).toBe(true);
        expect(relativeError(invariants(after), invariants(W))).toBeLessThan(1e-14);
      }),
    );
  });

  const stepped = (state, step, check) =>
    fc.assert(
      fc.asyncProperty(
        roughFlows(state),
        edgePairs('periodic', 'specular', 'outflow'),
        async (given, edges) => {
          const boundaries = boundariesOf(given, edges);
          const { cells, summary } = await flow({
            ...given,
            boundaries,
            model: name,
            step,
            until: { steps: 1 },
          });
          expect(cells.every(momentMatrixIsPositive)).toBe(true);
          check?.(summary);
        },
      ),
      { numRuns: 25 },
    );

  test('a first-order step keeps wild states realizable', () =>
    stepped(moments({ spread: 100 }), { source: 'bgk' }, ({ repairs }) => {
      if (name !== 'moment14') expect(repairs).toBe(0);
    }));

  test('a second-order step keeps rough states realizable', () =>
    stepped(moments({ spread: 3, mach: 2, anisotropy: 5 }), secondOrder));
});
