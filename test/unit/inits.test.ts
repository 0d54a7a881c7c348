import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineCase, loadCase, run } from '../../src/index.js';
import { positionFormula } from '../../src/schemas/position-formula.js';
import { config, readCsv, readText, scratch } from '../support/files.js';
import { allEdges, gasWithPath } from '../support/flows.js';

async function diagonalOf(start) {
  const out = scratch();
  const states = {
    a: { density: 1, pressure: 1 },
    b: { density: 2, pressure: 1 },
    c: { density: 3, pressure: 1 },
  };
  const stages = { start, line: { use: 'sampler/line', input: 'start', from: [0, 0], to: [4, 4] } };
  await run(
    defineCase({
      gas: gasWithPath(1),
      states,
      domain: { x: [0, 4], y: [0, 4], cells: [4, 4] },
      boundaries: allEdges('outflow'),
      stages,
    }),
    { out, backend: 'wasm' },
  );
  return readCsv(out, 'line.csv');
}

test.each([
  ['-x^2 + 2^-1', -8.5],
  ['2^3^2 / 8 / 4 - 1 - 1', 14],
  ['if(x > y, 1.5D1, 0) + (y <= 2) * MAX(1, 2, .5e1)', 20],
  ['sin(pi / 2) * hypot(x, 4) ** 2', 25],
])('the formula %s', (text, value) =>
  expect(positionFormula().parse(text).at([3, 2])).toBeCloseTo(value, 12),
);

test('any text is a formula or a clear refusal, and none is run as code', () => {
  const piece = fc.constantFrom(
    'x',
    '1',
    '(',
    ')',
    ',',
    '+',
    '-',
    '^',
    '*',
    '<',
    'min',
    'sin',
    'constructor',
    'process',
    '.',
    '__proto__',
    '$0',
    ' ',
    '1e',
    '"',
  );
  fc.assert(
    fc.property(
      fc.oneof(
        fc.array(piece).map((all) => all.join('')),
        fc.string({ unit: 'binary' }),
      ),
      (text) => {
        const { data, error } = positionFormula().safeParse(text);
        if (data) expect(data.at([1, 2])).toBeTypeOf('number');
        else expect(error.issues[0].message).toMatch(/^expected .*, found /s);
      },
    ),
    { numRuns: 3000 },
  );
  expect(positionFormula().safeParse('('.repeat(1e5)).error.issues[0].message).toContain(
    'at most 1000 symbols',
  );
});

test('init/formula and init/regions set each cell by its centre', async () => {
  const [first] = await diagonalOf({
    use: 'init/formula',
    density: '1 + x',
    temperature: 3,
    velocity: [0, '4 * y', 0],
  });
  expect(first).toMatchObject({ rho: 1.5, uy: 2, p: 4.5 });
  const regions = [
    { state: 'b', x: [1, 4], where: 'y < 3' },
    { state: 'c', center: [2.5, 2.5], radius: 1 },
  ];
  expect(
    (await diagonalOf({ use: 'init/regions', state: 'a', regions })).map(({ rho }) => rho),
  ).toEqual([1, 2, 3, 1]);
  await expect(
    diagonalOf({ use: 'init/regions', state: 'a', regions: [{ state: 'd', x: [0, 1] }] }),
  ).rejects.toThrow('regions.0.state: no state named "d"');
  await expect(diagonalOf({ use: 'init/formula', density: 'x - 1', pressure: 1 })).rejects.toThrow(
    /cell \(0, 0\).*rho = -5.0e-1/,
  );
});

test("init/file gives an earlier run's field to the bit, by a path relative to the case", async () => {
  const folder = scratch({ 'case.yaml': readText(config('normal-shock')) });
  const load = (...set) =>
    loadCase(join(folder, 'case.yaml'), {
      set: [
        'stages.shock.until={steps: 30}',
        'stages.field={use: sampler/field, input: shock, pictures: []}',
        ...set,
      ],
    });
  await run(await load(), { out: join(folder, 'first'), backend: 'wasm' });
  const restart = 'stages.start={use: init/file, path: first}';
  await run(await load(restart, 'stages.field.input=start'), {
    out: join(folder, 'second'),
    backend: 'wasm',
  });
  expect(readText(folder, 'second/field.vtr') === readText(folder, 'first/field.vtr')).toBe(true);
  await expect(load(restart, 'domain.x.1=99')).rejects.toThrow('does not cover the domain');
  writeFileSync(
    join(folder, 'first/field.vtr'),
    readText(folder, 'second/field.vtr').slice(0, 3000),
  );
  await expect(load(restart)).rejects.toThrow('is not a field as Rarefy writes them');
});
