/** Case files as people type and save them, and the limits on them. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { InputError, loadCase } from '../../src/index.js';
import { config, readText, root, scratch } from '../support/files.js';
import { SMALL_CASE } from '../support/restart.js';

const load = (content, set = []) =>
  loadCase(join(scratch({ 'case.yaml': content }), 'case.yaml'), { set });
const resolved = async (content, set) => JSON.stringify((await load(content, set)).resolved);
const clean = SMALL_CASE.replace(
  / {2}fine:.*/s,
  '  axis: { use: sampler/line, input: coarse, from: [-1.5, 0], to: [1.5, 0] }\n',
).replace('until: steady', 'until: { time: 2.0e-3 }');
const changed = (...pairs) =>
  pairs.reduce((text, [from, to]) => {
    expect(text).toContain(from);
    return text.replace(from, to);
  }, clean);

test.each([
  ['a byte-order mark and CRLF', () => `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
  ['UTF-16', () => Buffer.from(`\uFEFF${clean}`, 'utf16le')],
  ['UTF-16 without a mark, big-endian', () => Buffer.from(clean, 'utf16le').swap16()],
  [
    'a Windows code page',
    () => Buffer.from(changed(['to: [0, 0.5]', 'to: [0, 500000 µm]']), 'latin1'),
  ],
  [
    'hard spaces and curly quotes',
    () => changed(['  right: outflow', '\u00a0\u00a0right:\u00a0“outflow”']),
  ],
  ['no space after a colon', () => changed(['time: 2.0e-3', 'time:2.0e-3'], ['mach: 5', 'mach:5'])],
  ['1e-19', () => changed(['1.0e-19', '1e-19'])],
  ['Fortran exponents', () => changed(['1.0e-19', '1.0D-19'], ['2.0e-3', '2.d-3'])],
  ['every number quoted', () => clean.replace(/(?<=[ [])-?\d[\d.e-]*/g, '"$&"')],
  [
    'all in capitals but the names that it gives',
    () =>
      clean
        .toUpperCase()
        .replace(/(?<=\n {2})(FREESTREAM|START|COARSE|AXIS)|PLATE(?=: \{ SHAPE)/g, (name) =>
          name.toLowerCase(),
        ),
  ],
  ['underscores', () => changed(['crossSection', 'cross_section'])],
  [
    'JSON that names its schema',
    () => JSON.stringify({ $schema: 'case.schema.json', ...parse(clean) }),
  ],
  [
    'units',
    () =>
      changed(
        ['300', '"300 K"'],
        ['[0, 0.5]', '[0 m, 50 cm]'],
        ['2.0e-3', '2 ms'],
        ['2.0e-6', '2 mg·m⁻³'],
        ['1.0e-19', '1e-15 cm^2'],
        ['500', '226.85 °C'],
      ),
  ],
])('%s gives the clean case', async (_, content) => {
  expect(await resolved(content())).toBe(await resolved(clean));
});

test('--set finds a key in another letter case', async () => {
  expect(
    await resolved(changed(['domain:', 'Domain:'], ['cells:', 'CELLS:']), ['domain.cells.0=48']),
  ).toBe(await resolved(clean, ['domain.cells.0=48']));
});

test.each([
  ['numberDensity: 7.07e13 /cm3, temperature: 300', 4.69e-6],
  ['knudsen: 0.1, length: 1 m, temperature: 300', 4.69e-6],
  ['knudsen: 1, length: 100 cm, pressure: 0.02929', 4.69e-7],
  ['pressure: 0.1 Torr, temperature: 300 K', 2.1353e-4],
])("a state by %s has the paper's density, or the ideal gas's", async (keys, density) => {
  const { setup } = await load(changed(['density: 2.0e-6, temperature: 300', keys]));
  expect(setup.states.freestream.rho / density).toBeCloseTo(1, 3);
});

const laughs = Array.from(
  { length: 12 },
  (_, k) => `a${k}: &a${k} [${new Array(9).fill(k ? `*a${k - 1}` : 'x')}]`,
).join('\n');

test.each([
  ['a decimal comma', () => changed(['2.0e-6', '"2,0e-6"']), 'with a decimal point'],
  [
    'a decimal comma that splits a mapping',
    () => changed(['2.0e-6', '2,5e-6']),
    'Is it the end of a number?',
  ],
  ['a unit of another kind', () => changed(['300', '300 Pa']), '"Pa" is no unit of temperature'],
  [
    'a unit that could be milli or mega',
    () => changed(['temperature: 300', 'pressure: 3 mpa']),
    '"mpa" is no unit of pressure',
  ],
  [
    'a key twice, in two cases',
    () => changed(['mach: 5', 'mach: 5, Mach: 6']),
    'unknown key "Mach"',
  ],
  [
    'a Knudsen number alone',
    () => changed(['density: 2.0e-6', 'knudsen: 1']),
    '"knudsen" and "length" go together',
  ],
  ['tabs', () => clean.replaceAll('\n  ', '\n\t'), 'Tabs'],
  ['a huge file', () => `${clean}#${'-'.repeat(2 ** 21)}`, 'larger than 2 MiB'],
  ['deep nesting', () => '['.repeat(1e6), 'nested more than 32 deep'],
  ['aliases of aliases', () => laughs, 'which is the limit'],
  [
    'too many keys',
    () => Array.from({ length: 1e5 }, (_, k) => `k${k}: 1`).join('\n'),
    'more than 10000 keys',
  ],
  ['too many cells', () => changed(['[24, 12]', '[1e6, 1e6]']), 'more than 1e+9 cells'],
  [
    'too many particles',
    () =>
      SMALL_CASE.replace('[24, 12]', '[240, 120]').replace(
        'particlesPerCell: 100',
        'particlesPerCell: 1e6',
      ),
    'more than 1e+10',
  ],
])('%s is refused, with the cause', async (_, content, cause) => {
  const error = await load(content()).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(cause);
});

test('the JSON Schema passes every example, and finds a wrong key or name', async () => {
  const valid = new Ajv({ strict: false }).compile(
    JSON.parse(readText(root, 'dist/case.schema.json')),
  );
  for (const file of readdirSync(join(root, 'configs')))
    expect(valid(parse(readText(config(file.replace('.yaml', ''))))), file).toBe(true);
  expect(valid(JSON.parse(await resolved(SMALL_CASE)))).toBe(true);
  for (const pair of [
    ['coarsen', 'coarse'],
    ['source: bgk', 'source: bkg'],
    ['mach: 5', 'mach: []'],
    ['shape: segment', 'shape: circle'],
  ])
    expect(valid(parse(changed(pair))), pair[1]).toBe(false);
});
