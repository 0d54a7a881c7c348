import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, loadCase } from '../../src/index.js';
import { parseOutline } from '../../src/io/read-outline.js';
import { config, readText, scratch } from '../support/files.js';

function load(body, file = '', ...set) {
  const folder = scratch({ 'case.yaml': readText(config('cylinder')), 'shape.txt': file });
  return loadCase(join(folder, 'case.yaml'), {
    set: ['domain.cells=[28,14]', `bodies.cylinder=${body}`, ...set],
  });
}
const FILE = '{shape: outline, path: shape.txt, translate: [0, 1]}';
const sparta = (points, lines) =>
  `a kite\n\n4 points\n4 lines\n\nPoints\n\n${points}\n\nLines\n\n${lines}\n`;
const KITE = '1 1 0\n2 0.25 0.5\n3 0 0\n4 0.25 -0.5';

test.each([
  ['CSV, anticlockwise', 'x,y\n1,0\n0.25,0.5\n0,0\n0.25,-0.5\n'],
  [
    'CSV, clockwise and closed, with other columns',
    'id;Y [m];X [m]\n1;0;1\n2;-0,5;0,25\n3;0;0\n4;0,5;0,25\n5;0;1',
  ],
  [
    'Selig',
    'NACA 0012 AIRFOILS\n 1.0000  0.0000\n 0.2500  0.5000\n 0.0000  0.0000\n 0.2500 -.5000\n 1.0000  0.0000\n',
  ],
  ['Selig, with a title of two words', 'NACA 0012\n1 0\n0.25 0.5\n0 0\n0.25 -0.5\n'],
  [
    'CSV with a title, a row of units and remarks',
    'Kite,2\n\n# made by hand\nx,note,y\nmm,,cm\n1000,tail,0\n250,,50\n0,nose,0\n250,,-50\n',
  ],
  ['Lednicer', 'KITE\n 3. 3.\n\n0 0\n0.25 0.5\n1 0\n\n0 0\n0.25 -0.5\n1 0\n'],
  ['SPARTA, with lines out of order', sparta(KITE, '1 3 2\n2 1 4\n3 2 1\n4 4 3')],
  [
    'SPARTA, with types and no points',
    'kite\n\n4 lines\n\nLines # all\n\n1 7 0 0 .25 .5\n2 7 .25 .5 1 0\n3 7 1 0 .25 -.5\n4 7 .25 -.5 0 0',
  ],
])('%s gives the same body', async (_, file) => {
  const { points } = (await load(FILE, file)).setup.bodies.cylinder;
  const first = points.findIndex(([x]) => x === 1);
  expect([...points.slice(first), ...points.slice(0, first)]).toEqual([
    [1, 1],
    [0.25, 1.5],
    [0, 1],
    [0.25, 0.5],
  ]);
});

test.each([
  [
    '{shape: polygon, points: [[0, 0.5], [1, 1.5], [1, 0.5], [0, 1.5]]}',
    '',
    'crosses itself at [0.5, 1], where the sides from [0, 0.5] (point 1) and from [1, 0.5] (point 3) meet',
  ],
  [
    FILE,
    '0 0\n.1 .1\n.2 .15\n.3 .15\n.4 .1\n.5 0',
    /open: it ends at \[0.5, 1\] \(.*shape.txt:6\), away from its start at \[0, 1\]/,
  ],
  [FILE, sparta(KITE, '1 3 2\n2 2 1\n3 1 4'), /open: it ends at \[0.25, 0.5\]/],
  [FILE, sparta(KITE, '1 3 2\n2 2 9'), /shape.txt:16: there is no point 9/],
  [FILE, 'x,y\n,0\n0,1\n1,1\n1,0', 'shape.txt:2: a cell is empty'],
  [FILE, '#N/A,0\n0,1\n1,1\n1,0', 'shape.txt:1: "#N/A" is not a number'],
  [FILE, 'NaN 0\n0 1\n1 1\n1 0', 'shape.txt:1: "NaN" is not a number'],
  [FILE, 'x (yd),y (yd)\n0,1\n1,1\n1,0', '"yd" is no unit of length'],
  [
    FILE.replace('}', ', scale: 0.001}'),
    'x (mm),y (mm)\n0,100\n100,100\n100,0',
    "the file's header says mm",
  ],
  [FILE, '0,0\n1,0\n2,0', 'encloses no area'],
  ['{shape: outline, path: gone.dat}', '', 'gone.dat: there is no such file'],
  ['{shape: circle, center: [9, 9], radius: 1}', '', 'the body is outside the domain'],
  ['{shape: circle, center: [0, 0], radius: 99}', '', 'covers the whole domain'],
  ['{shape: circel}', '', 'Did you mean "circle"?'],
])('%s with %j is refused', (body, file, message) =>
  expect(load(body, file)).rejects.toThrow(message),
);

test('half an outline may end on the plane of symmetry', async () => {
  const { setup } = await load(
    '{shape: outline, path: shape.txt}',
    '0 0\n.1 .1\n.2 .15\n.3 .15\n.4 .1\n.5 0',
  );
  expect(setup.bodies.cylinder.points).toHaveLength(6);
});

test.each([
  [
    ['bodies.other={shape: circle, center: [0.6, 0], radius: 0.2}', 'boundaries.other=specular'],
    'it overlaps "cylinder" at',
  ],
  [
    ['bodies.fin={shape: segment, from: [0, 0.2], to: [0.3, 1]}', 'boundaries.fin=specular'],
    '"fin" meets "cylinder"',
  ],
  [['domain.geometry=axisymmetric', 'boundaries.bottom=outflow'], 'this edge is the axis'],
  [['domain.stretch.x.at=7'], "must lie in the domain's range of x"],
  [['stages.moment-loads.surfaces=cylindre'], 'Did you mean "cylinder"?'],
])('%j is refused', (set, message) =>
  expect(load('{shape: circle, center: [0, 0], radius: 0.5}', '', ...set)).rejects.toThrow(message),
);

test('any text is an outline or a clear refusal', () => {
  const word = fc.constantFrom(
    'Points',
    'Lines',
    '\n',
    '\n',
    '\n',
    '1',
    '2',
    '3',
    '0.5',
    '-1e999',
    ' ',
    ' ',
    ',',
    ';',
    '"',
    '#',
    'x',
    'y',
  );
  fc.assert(
    fc.property(fc.array(word, { maxLength: 60, size: 'max' }), (words) => {
      let points;
      try {
        ({ points } = parseOutline(words.join(' '), 'f'));
      } catch (error) {
        return error instanceof InputError;
      }
      return points.every((point) => point.length === 2 && point.every(Number.isFinite));
    }),
    { numRuns: 2000 },
  );
});
