import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { InputError, loadCase } from '../../src/index.js';
import { config, readText, root, scratch } from '../support/files.js';

const PLATE = `gas: { mass: 6.6337e-26, crossSection: 1.0e-19 }
states:
  freestream: { density: 4.69e-6, temperature: 300, mach: 10 }
domain: { x: [-3, 3], y: [0, 3], cells: [24, 12] }
bodies:
  plate: { shape: segment, from: [0, 0], to: [0, 0.5] }
boundaries:
  left: { use: inflow, state: freestream }
  right: outflow
  top: outflow
  bottom: symmetry
  plate: specular
stages:
  start: { use: init/uniform, state: freestream }
  fine:
    use: solver/moments
    input: start
    model: moment14
    step: { limiter: van-albada, flux: rusanov, source: bgk }
    until: steady
  axis: { use: sampler/line, input: fine, from: [-3, 0], to: [3, 0] }
`;

const load = (content, set = [], files = {}) =>
  loadCase(join(scratch({ 'plate.yaml': content, ...files }), 'plate.yaml'), { set });
const plain = ({ resolved }) => JSON.parse(JSON.stringify(resolved));

async function refusalOf(loading) {
  const error = await loading.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

test.each(readdirSync(join(root, 'configs')))('%s is valid, without warnings', async (file) => {
  expect((await loadCase(join(root, 'configs', file))).warnings).toEqual([]);
});

test.each([
  [
    'flux: rusanov',
    'flux: rusanof',
    '19:40 stages.fine.step.flux: no flux named "rusanof". Did you mean "rusanov"?',
  ],
  [
    'limiter: van',
    'limitter: van',
    '19:13 stages.fine.step.limitter: unknown key "limitter". Did you mean "limiter"?',
  ],
  ['bodies:', 'bodys:', '5:1 bodys: unknown key "bodys". Did you mean "bodies"?'],
  ['    model: moment14\n', '', '15:3 stages.fine.model: this key is required'],
  ['4.69e-6', '-1', '3:26 states.freestream.density: must be greater than 0, found -1.'],
  ['4.69e-6', '.nan', '3:26 states.freestream.density: expected a number, found NaN.'],
  ['4.69e-6', '1e300', '3:3 states.freestream: these values are too large'],
  [
    'mach: 10',
    'mach: 10, pressure: 1',
    '3:3 states.freestream: give either "temperature" or "pressure".',
  ],
  ['temperature: 300', 'pressure: { xx: 1, yy: 1, zz: 1, xy: 2 }', 'must be positive definite'],
  ['[24, 12]', '[24]', '4:41 domain.cells: with "y", give [nx, ny].'],
  ['[24, 12]', '[24, 1.5]', '4:46 domain.cells.1: expected a whole number, found 1.5.'],
  ['[24, 12]', '[36000, 24000]', 'domain.cells: 36000 × 24000 cells need about'],
  ['[24, 12]', '[2, 1]', 'the body "plate" separates no two cells'],
  ['x: [-3, 3]', 'x: [3, -3]', 'domain.x: the lower end must come first.'],
  ['to: [0, 0.5]', 'to: [0, 5]', '6:3 bodies.plate: [0, 5] is outside the domain'],
  ['to: [0, 0.5]', 'to: [1, 0]', "lies on the domain's edge"],
  ['  top: outflow\n', '', '7:1 boundaries.top: "top" needs a boundary'],
  ['right: outflow', 'right: periodic', '9:10 boundaries.right: "left" must be periodic too.'],
  ['plate: specular', 'plate: periodic', 'a body cannot be periodic'],
  [
    'inflow, state: freestream',
    'inflow, state: freestraem',
    '8:31 boundaries.left.state: no state named "freestraem". Did you mean "freestream"?',
  ],
  ['inflow, state: freestream', 'inflow, state: constructor', 'no state named "constructor"'],
  ['input: start', 'input: strat', '17:12 stages.fine.input: no stage named "strat".'],
  ['input: start', 'input: fine', 'stages.fine.input: these stages form a cycle: fine → fine.'],
  ['input: start', 'input: axis', 'these stages form a cycle: fine → axis → fine.'],
  [
    '  axis:',
    '  again: { use: sampler/field, input: axis }\n  axis:',
    '"axis" is a sampler, and gives no frames.',
  ],
  ['init/uniform,', 'init/uniform, input: fine,', 'stages.start.input: unknown key "input".'],
  ['init/uniform,', 'uniform,', 'no stage named "uniform". Did you mean "init/uniform"?'],
  [
    'source: bgk',
    'source: [bgk, van-albada]',
    'stages.fine.step.source.1: no source named "van-albada".',
  ],
  [
    'until: steady',
    'until: steady\n    coarsen: 5',
    "21:14 stages.fine.coarsen: 5 does not divide the domain's 24 × 12 cells.",
  ],
  [
    'until: steady',
    'until: { time: 1 }\n    timeStep: local',
    'with local steps the cells share no clock',
  ],
  ['until: steady', 'until: { time: 1, steps: 3 }', 'stages.fine.until: expected one of steady'],
  ['to: [3, 0]', 'to: [4, 0]', '21:62 stages.axis.to: [4, 0] is outside the domain'],
  ['to: [3, 0]', 'to: [3]', 'the domain has two dimensions, so give [x, y].'],
  ['  axis:', '  ../axis:', '21:3 stages.../axis: a name is up to 64 letters'],
  ['  top: outflow', '  top: outflow\n  top: symmetry', '11:3 Map keys must be unique'],
  ['right: outflow', 'right: &loop [*loop]', 'refers to a value that contains it'],
  ['right: outflow', 'right: *open', '9:10 the alias *open has no anchor'],
  [PLATE, '', '1:1 expected a case'],
])('%j → %j is refused', async (from, to, message) => {
  expect(await refusalOf(load(PLATE.replace(from, to)))).toContain(message);
});

test('a body between faces is moved with a warning', async () => {
  const { warnings } = await load(PLATE, ['domain.cells=[24,10]']);
  expect(warnings).toEqual([expect.stringContaining('from [0, 0] to [0, 0.6]')]);
});

test.each([
  ['JSON', JSON.stringify(parse(PLATE), null, '\t')],
  ['a byte-order mark and CRLF', `\uFEFF${PLATE.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${PLATE}`, 'utf16le')],
])('%s gives the same case', async (_, content) => {
  expect(plain(await load(content))).toEqual(plain(await load(PLATE)));
});

test('Mach 10 in argon at 300 K is 3226 m/s', async () => {
  const { setup } = await loadCase(config('plate-14-kn1'));
  expect(setup.states.freestream.u[0]).toBeCloseTo(3225.9, 1);
});

describe('--set', () => {
  test('changes, adds and removes values, and gives a named stage options', async () => {
    const { domain, stages } = plain(
      await load(PLATE, [
        'domain.cells.0=48',
        'stages.fine.cfl=3e-1',
        'stages.fine.step.limiter=null',
        'stages.fine.model.sigmaLimit=0.01',
      ]),
    );
    expect(domain.cells).toEqual([48, 12]);
    expect(stages.fine).toMatchObject({ cfl: 0.3, model: { use: 'moment14', sigmaLimit: 0.01 } });
    expect(stages.fine.step).toEqual({
      flux: 'rusanov',
      waves: { use: 'estimate', factor: 1 },
      source: ['bgk'],
      time: 'euler',
    });
  });

  test('changes one use of an alias, not the others', async () => {
    const aliased = PLATE.replace('from: [0, 0]', 'from: &origin [0, 0]').replace(
      'from: [-3, 0]',
      'from: *origin',
    );
    const { bodies, stages } = plain(await load(aliased, ['stages.axis.from[0]=-1']));
    expect([bodies.plate.from, stages.axis.from]).toEqual([
      [0, 0],
      [-1, 0],
    ]);
  });

  test.each([
    [
      'stages.fine.cfl=fast',
      '--set stages.fine.cfl=fast: stages.fine.cfl: expected a number, found "fast".',
    ],
    ['stages.fien.cfl=0.3', '--set stages.fien.cfl=0.3: stages.fien.use: this key is required'],
    ['domain.cells.2=4', 'domain.cells is a list, with positions 0 to 1.'],
    ['gas.mass.unit=kg', 'gas.mass is 6.6337e-26, which has no keys.'],
    ['gas.colour=null', 'gas has no key "colour" to remove.'],
    ['domain.cells=[1,', 'not valid YAML'],
    ['cfl', 'expected path.to.key=value'],
  ])('refuses %s', async (text, message) => {
    expect(await refusalOf(load(PLATE, [text]))).toContain(message);
  });
});

describe('a stage from a file', () => {
  const withFlux = (body) =>
    load(PLATE, ['stages.fine.step.flux=./mine.ts'], {
      'mine.ts': `import * as rarefy from 'rarefy';\n${body}`,
    });

  test.each([
    ['export const x: number = 1;', 'it exports no stage'],
    [
      "export default rarefy.defineLimiter('mine', () => 0);",
      'is of the kind limiter; this place takes a flux.',
    ],
    [
      "export default rarefy.defineFlux('mine', ({ left }) => left.F.slice(1));",
      'mine.ts:2: the flux "mine" cannot be compiled: it must give 14 values',
    ],
    [
      "export default rarefy.defineFlux('mine', ({ left }) => left.F.map((f) => f * 2));",
      'a JavaScript operator was applied',
    ],
  ])('is refused: %s', async (body, message) => {
    expect(await refusalOf(withFlux(body))).toContain(message);
  });

  test('is refused if it is missing', async () => {
    expect(await refusalOf(load(PLATE.replace('rusanov', './gone.ts')))).toContain(
      '19:40 stages.fine.step.flux: cannot load ./gone.ts',
    );
  });
});

test("the case file in the docs is the product's own", async () => {
  const [, example] = /```yaml\n(.*?)```/s.exec(readText(root, 'docs/case-file.md'));
  expect(plain(await load(example))).toEqual(plain(await loadCase(config('plate-14-kn0.1'))));
});
