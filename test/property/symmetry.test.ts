import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import {
  allEdges,
  boundariesOf,
  edgePairs,
  equilibrium,
  flow,
  roughFlows,
} from '../support/flows.js';
import { secondOrder } from '../support/flows.js';
import { between, modelNames, relativeError, transformed, triple } from '../support/states.js';

const steps = fc.constantFrom(secondOrder, { source: 'bgk' });
const clocks = fc.constantFrom('global', 'local');
const MIRROR_Y = Matrix.diag([1, -1, 1]);
const SWAP = new Matrix([
  [0, 1, 0],
  [1, 0, 0],
  [0, 0, 1],
]);

describe.each(modelNames)('%s', (model) => {
  test('a full-domain plate run is mirror-symmetric, and equals the half-domain run', () =>
    fc.assert(
      fc.asyncProperty(
        between(2, 10),
        fc.integer({ min: 1, max: 4 }),
        steps,
        clocks,
        async (mach, tip, step, timeStep) => {
          const [nx, ny] = [15, 6];
          const velocity = [mach * Math.sqrt(5 / 3), 0, 0];
          const plate = (whole) =>
            flow({
              domain: { x: [-8, 7], y: [whole ? -ny : 0, ny], cells: [nx, whole ? 2 * ny : ny] },
              states: { stream: { density: 1, pressure: 1, velocity } },
              bodies: { plate: { shape: 'segment', from: [0, whole ? -tip : 0], to: [0, tip] } },
              boundaries: {
                ...allEdges('outflow'),
                left: { use: 'inflow', state: 'stream' },
                bottom: whole ? 'outflow' : 'symmetry',
                plate: 'specular',
              },
              initial: () => equilibrium(1, velocity, 1),
              model,
              step,
              timeStep,
              cfl: 0.3,
              until: { steps: 60 },
            });
          const [whole, half] = [(await plate(true)).cells, (await plate(false)).cells];
          expect(half[7][0]).toBeGreaterThan(1.2);
          half.forEach((state, cell) => {
            const [column, row] = [cell % nx, Math.floor(cell / nx)];
            expect(relativeError(whole[(ny + row) * nx + column], state)).toBe(0);
            expect(
              relativeError(whole[(ny - 1 - row) * nx + column], transformed(MIRROR_Y, state)),
            ).toBe(0);
          });
        },
      ),
      { numRuns: 8 },
    ));

  test('exchanging x and y exchanges them in the result', () =>
    fc.assert(
      fc.asyncProperty(
        roughFlows(),
        edgePairs('periodic', 'specular', 'outflow'),
        steps,
        between(0.5, 2),
        async (given, edges, step, stretch) => {
          const [nx, ny] = given.domain.cells;
          const swapped = (cells) =>
            cells.map((_, k) => transformed(SWAP, cells[(k % ny) * nx + Math.floor(k / ny)]));
          const bodiesBy = (move) =>
            Object.fromEntries(
              Object.entries(given.bodies).map(([name, b]) => [
                name,
                { ...b, from: move(b.from), to: move(b.to) },
              ]),
            );
          const solver = { model, step, until: { steps: 4 } };
          const direct = await flow({
            ...solver,
            domain: { x: [0, nx], y: [0, ny * stretch], cells: [nx, ny] },
            bodies: bodiesBy(([x, y]) => [x, y * stretch]),
            boundaries: boundariesOf(given, edges),
            initial: given.initial,
          });
          const exchanged = await flow({
            ...solver,
            domain: { x: [0, ny * stretch], y: [0, nx], cells: [ny, nx] },
            bodies: bodiesBy(([x, y]) => [y * stretch, x]),
            boundaries: boundariesOf(given, edges.toReversed()),
            initial: swapped(given.initial),
          });
          expect(relativeError(exchanged.cells.flat(), swapped(direct.cells).flat())).toBeLessThan(
            1e-10,
          );
          expect(exchanged.summary.firstOrderFallbacks).toBe(direct.summary.firstOrderFallbacks);
        },
      ),
      { numRuns: 15 },
    ));

  test('a closed box with plates in it conserves mass and energy', () =>
    fc.assert(
      fc.asyncProperty(
        roughFlows(),
        edgePairs('periodic', 'specular'),
        steps,
        async (given, edges, step) => {
          const totals = (cells) => [
            cells.reduce((sum, m) => sum + m[0], 0),
            cells.reduce(
              (sum, m) => sum + m[0] * Math.hypot(m[1], m[2], m[3]) ** 2 + m[4] + m[7] + m[9],
              0,
            ),
          ];
          const boundaries = boundariesOf(given, edges);
          const { cells } = await flow({ ...given, boundaries, model, step, until: { steps: 30 } });
          totals(cells).forEach((total, k) =>
            expect(total / totals(given.initial)[k]).toBeCloseTo(1, 13),
          );
        },
      ),
      { numRuns: 20 },
    ));

  test('a free stream stays uniform, in any direction', () =>
    fc.assert(
      fc.asyncProperty(
        triple(between(-15, 15)),
        steps,
        clocks,
        async (velocity, step, timeStep) => {
          const stream = equilibrium(0.7, velocity, 1.3);
          const inflow = { use: 'inflow', state: 'stream' };
          const { cells } = await flow({
            domain: { x: [0, 1], y: [0, 2], cells: [7, 5] },
            states: { stream: { density: 0.7, pressure: 1.3, velocity } },
            boundaries: allEdges(inflow),
            initial: () => stream,
            model,
            step,
            timeStep,
            until: { steps: 50 },
          });
          for (const state of cells) expect(relativeError(state, stream)).toBeLessThan(1e-12);
        },
      ),
      { numRuns: 10 },
    ));

  test('a plate across the whole box acts as the wall of two boxes', () =>
    fc.assert(
      fc.asyncProperty(
        roughFlows(undefined, { least: 2 }),
        fc.nat(),
        steps,
        async ({ domain, initial }, pick, step) => {
          const [nx, ny] = domain.cells;
          const cut = 1 + (pick % (nx - 1));
          const leftPart = (cells) => cells.filter((_, k) => k % nx < cut);
          const solver = { model, step, timeStep: 'local', until: { steps: 5 } };
          const divided = await flow({
            ...solver,
            domain,
            initial,
            bodies: { wall: { shape: 'segment', from: [cut, 0], to: [cut, ny] } },
            boundaries: { ...allEdges('specular'), wall: 'specular' },
          });
          const alone = await flow({
            ...solver,
            domain: { ...domain, x: [0, cut], cells: [cut, ny] },
            initial: leftPart(initial),
            boundaries: allEdges('specular'),
          });
          expect(relativeError(leftPart(divided.cells).flat(), alone.cells.flat())).toBeLessThan(
            1e-13,
          );
        },
      ),
      { numRuns: 10 },
    ));

  test('one dimension equals two with nothing varying along y', async () => {
    const initial = ([x]) =>
      x < 0.5 ? equilibrium(1, [0, 0.4, -0.2], 1) : equilibrium(0.2, [0.1], 0.1);
    const shared = { model, step: secondOrder, initial, until: { steps: 40 } };
    const ends = { left: 'specular', right: 'outflow' };
    const line = await flow({ ...shared, domain: { x: [0, 1], cells: [21] }, boundaries: ends });
    const strip = await flow({
      ...shared,
      domain: { x: [0, 1], y: [0, 1e16], cells: [21, 2] },
      boundaries: { ...allEdges('periodic'), ...ends },
    });
    expect(relativeError(strip.cells.slice(21).flat(), line.cells.flat())).toBeLessThan(1e-11);
  });
});
