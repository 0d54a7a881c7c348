import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { wasmBackend } from '../../src/kernels/wasm/backend.js';
import { PoolHost } from '../../src/pipeline/actors/pool-host.js';
import { boundariesOf, edgePairs, flow, roughFlows, secondOrder } from '../support/flows.js';
import { moments } from '../support/states.js';

const hosts = [2, 3, 7].map((workers) => new PoolHost(wasmBackend, workers));
afterAll(() => Promise.all(hosts.map((host) => host.close())));

test('no partitioning changes a bit, wherever its edges meet the plates', async () => {
  let fallbacks = 0;
  await fc.assert(
    fc.asyncProperty(
      roughFlows(moments({ spread: 2, mach: 1, anisotropy: 30, sigma: 0.3 })),
      edgePairs('periodic', 'specular', 'outflow'),
      fc.constantFrom(secondOrder, {}),
      fc.constantFrom('local', 'global'),
      fc.constantFrom(...hosts.keys()),
      async (given, edges, step, timeStep, host) => {
        const description = {
          ...given,
          boundaries: boundariesOf(given, edges),
          model: 'moment14',
          step,
          cfl: 0.2,
          timeStep,
          until: { steps: 6 },
        };
        const [one, many] = [await flow(description), await flow(description, hosts[host])];
        expect(many.summary.partitions).toBe(
          Math.min(hosts[host].partitionsFor(0), given.domain.cells[1]),
        );
        expect(many.cells).toEqual(one.cells);
        for (const key of ['time', 'residual', 'repairs', 'firstOrderFallbacks', 'retakenSteps']) {
          expect(many.summary[key]).toBe(one.summary[key]);
        }
        fallbacks += one.summary.firstOrderFallbacks;
      },
    ),
    { numRuns: 40 },
  );
  expect(fallbacks).toBeGreaterThan(0);
});
