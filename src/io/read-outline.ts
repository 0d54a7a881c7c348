/** Reads an outline: a table of x and y, an airfoil in Selig's or Lednicer's order, or a SPARTA surface. */
import { InputError } from '../errors.js';
import type { Point } from '../grid/grid.js';
import { numberOf } from '../schemas/numbers.js';
import { columnInSI, columnKey, parseTable } from './read-table.js';

export interface Trace {
  points: Point[];
  /** Where each point was written, for messages. */
  places: string[];
  /** The file joins its points itself, so a gap between the ends is no side. */
  joined: boolean;
  /** The file's own unit, from which the points have been converted. */
  unit?: string;
}

function fromTable(text: string, name: string): Trace {
  const table = parseTable(text, name);
  const { header, rows, lines, units } = table;
  const named = ['x', 'y'].map(
    (axis) => header?.findIndex((column) => columnKey(column).replace('/c', '') === axis) ?? -1,
  );
  const flat =
    rows[0].length === 2 || (rows[0].length === 3 && rows.every((row) => row[2] === rows[0][2]));
  if (named.includes(-1) && !flat)
    throw new InputError(
      `${name}: there are ${rows[0].length} columns. Keep two, or name them x and y.`,
    );
  const [i, j] = named.includes(-1) ? [0, 1] : named;
  const [xs, ys] = [i, j].map((column) => columnInSI(table, column, 'length', name));
  let order = [...rows.keys()];
  // Lednicer's first row counts the points of each surface, and both run from the leading edge.
  const [upper, lower] = rows[0];
  const fromOnePoint = rows[1 + upper]?.every((value, k) => value === rows[1][k]);
  if (upper > 1 && lower > 1 && upper + lower === rows.length - 1 && fromOnePoint)
    order = [...order.slice(1, 1 + upper).reverse(), ...order.slice(1 + upper)];
  return {
    points: order.map((k) => [xs[k], ys[k]]),
    places: order.map((k) => `${name}:${lines[k]}`),
    joined: false,
    unit: order.some((k) => xs[k] !== rows[k][i]) ? units[i] : undefined,
  };
}

/** `Lines` joins numbered `Points`, or gives both ends of each line itself. Each row begins with an id. */
function fromSparta(text: string, name: string): Trace {
  const numbered = new Map<number, Point>();
  const sides: { from: Point; to: Point; place: string }[] = [];
  let section = '';
  for (const [k, line] of text.split('\n').entries()) {
    const place = `${name}:${k + 1}`;
    const words = line.replace(/#.*/, '').trim().split(/\s+/).filter(Boolean);
    if (k > 0 && words.length === 1 && /^(points|lines|triangles)$/i.test(words[0]))
      section = words[0].toLowerCase();
    else if (words.length > 0 && section) {
      const fail = (why: string): never => {
        throw new InputError(`${place}: ${why}`);
      };
      const values = words.map(
        (word) => numberOf(word) ?? fail(`"${word.slice(0, 40)}" is not a number.`),
      );
      if (section === 'triangles' || (section === 'points' && values.length !== 3))
        fail('expected a two-dimensional surface.');
      if (section === 'points') numbered.set(values[0], values.slice(1));
      else if (values.length < (numbered.size > 0 ? 3 : 5))
        fail('expected an id and the two ends of a line.');
      else {
        const [from, to] =
          numbered.size > 0
            ? values.slice(-2).map((id) => numbered.get(id) ?? fail(`there is no point ${id}.`))
            : [values.slice(-4, -2), values.slice(-2)];
        sides.push({ from, to, place });
      }
    }
  }
  if (sides.length === 0) throw new InputError(`${name}: the surface has no lines.`);

  const [leaving, arriving] = [
    new Map(sides.map((side) => [side.from.join(), side])),
    new Set(sides.map(({ to }) => to.join())),
  ];
  const chain = new Set([sides.find(({ from }) => !arriving.has(from.join())) ?? sides[0]]);
  // A set's iterator also visits what is added to it on the way.
  for (const { to } of chain) chain.add(leaving.get(to.join()) ?? [...chain][0]);
  const stray = sides.find((side) => !chain.has(side));
  const ordered = [...chain];
  const last = ordered[ordered.length - 1];
  if (stray) {
    throw new InputError(
      `${stray.place}: the line from [${stray.from.join(', ')}] is not joined to the outline that ends at [${last.to.join(', ')}]. A file holds one closed outline.`,
    );
  }
  return {
    points: [...ordered.map(({ from }) => from), last.to],
    places: [...ordered, last].map(({ place }) => place),
    joined: true,
  };
}

export function parseOutline(text: string, name: string): Trace {
  return /^[ \t]*(lines|triangles)[ \t]*(#.*)?$/im.test(text)
    ? fromSparta(text, name)
    : fromTable(text, name);
}
