/**
 * Reads a table of numbers as people and spreadsheets save them: with commas, semicolons, tabs or
 * spaces between cells, decimal points or commas, and any titles, comments, remarks and blank lines.
 */
import { dsvFormat } from 'd3-dsv';
import { InputError } from '../errors.js';
import { inSI, type Dimension } from '../schemas/measures.js';
import { numberOf } from '../schemas/numbers.js';
import { readTextFile } from './text-file.js';

export interface NumberTable {
  /** A line above the numbers with a word for each column: the one that names x, y or time, or else the last. */
  header?: string[];
  /** For each column, the unit in brackets after its name, or in a row of units. */
  units: (string | undefined)[];
  rows: number[][];
  /** The line of the file that each row came from. */
  lines: number[];
}

interface Line {
  text: string;
  number: number;
}

/** Between cells. With any but the comma itself, a comma within a cell is a decimal mark. */
const SEPARATORS = [';', '\t', '|', ',', ' '] as const;

function rawCellsOf(text: string, separator: string): string[] {
  if (separator === ' ') return text.trim().split(/\s+/);
  return (dsvFormat(separator).parseRows(text.replace(/^ +| +(?=")|(?<=") +/g, ''))[0] ?? []).map(
    (cell) => cell.trim(),
  );
}

const valueOf = (cell: string): number | undefined => numberOf(cell.replace(',', '.'));
const numbersIn = (cells: readonly string[]): number =>
  cells.filter((cell) => valueOf(cell) !== undefined).length;

/** What is left of a number that is missing or mistyped, as against a word. */
const SPOILED = /^([-+−.]?\d|[-+]?(nan|inf|infinity|n\/?a|null)$|#[\p{L}/\d]+[!?]?$|$)/iu;

function meaningfulLines(text: string): Line[] {
  return text
    .split('\n')
    .map((line, k) => ({ text: line.replace(/(?<=\d\s+)(#|\/\/|!).*/, ''), number: k + 1 }))
    .filter((line) => /[^\s,;|"]/.test(line.text) && !/^(sep=.|```\w*)$/i.test(line.text.trim()));
}

/** A spreadsheet's error value, such as #N/A, begins none. */
const isComment = ({ text }: Line): boolean =>
  /^[\s"]*(#(?!N\/A|(DIV\/0|VALUE|REF|NUM|NULL)!|NAME\?)|\/\/|%|!)/.test(text);

/** Splits lines, and leaves out the columns that hold only remarks or nothing. A spreadsheet pads every row to the widest. */
function splitter(lines: readonly Line[], separator: string): (text: string) => string[] {
  const rows = lines
    .map(({ text }) => rawCellsOf(text, separator))
    .filter((cells) => numbersIn(cells) > 1);
  const isRemark = (cell = ''): boolean =>
    cell === '' || (separator !== ' ' && !SPOILED.test(cell));
  const width = rows.reduce((most, { length }) => Math.max(most, length), 0);
  const unwanted = Array.from({ length: width }, (_, k) =>
    rows.every((cells) => isRemark(cells[k])),
  );
  return (text) => {
    const cells = rawCellsOf(text, separator).filter((_, k) => !unwanted[k]);
    return cells.slice(0, cells.findLastIndex(Boolean) + 1);
  };
}

function namesAndUnits(above: readonly string[][]): Pick<NumberTable, 'header' | 'units'> {
  const names = above.findIndex((cells) =>
    cells.some((cell) => /^(x|y|time)(\/c)?$/.test(columnKey(cell))),
  );
  const header = above[names] ?? above.find((cells) => !cells.every((cell) => /^[[(]/.test(cell)));
  const between = above[above.indexOf(header) - 1] ?? [];
  const units = (header ?? []).map((name, k) =>
    (/[[(](.*)[\])]/.exec(name)?.[1] ?? between[k]?.replace(/^[[(]|[\])]$/g, ''))?.trim(),
  );
  return { header, units: units.map((unit) => (/^[-1]?$/.test(unit ?? '') ? undefined : unit)) };
}

/** Throws an `InputError` that names the line, if a row is neither numbers nor above them all. */
export function parseTable(text: string, name: string): NumberTable {
  const all = meaningfulLines(text);
  const lines = all.filter((line) => !isComment(line));
  const isData = (cells: readonly string[]): boolean =>
    cells.length > 1 && numbersIn(cells) === cells.length;
  const sample = lines.slice(0, 500);
  const counts = SEPARATORS.map((separator) => {
    const split = splitter(sample, separator);
    return sample.filter((line) => isData(split(line.text))).length;
  });
  if (Math.max(...counts) === 0)
    throw new InputError(`${name}: there is no row of two or more numbers.`);
  const separator = SEPARATORS[counts.indexOf(Math.max(...counts))];
  const split = splitter(lines, separator);
  const first = lines.find((line) => isData(split(line.text)));
  if (!first) throw new InputError(`${name}: a column holds both numbers and words.`);
  const width = split(first.text).length;

  // A title may have a number in it, as "NACA 0012" has. A row with a spoiled number is no title, nor is one below the header.
  const start = lines.findIndex((line, k) => {
    if (line === first) return true;
    const cells = rawCellsOf(line.text, separator);
    if (cells.length < width || numbersIn(cells) === 0) return false;
    const headed = separator !== ' ' && k > 0 && split(lines[k - 1].text).length === width;
    return headed || split(line.text).every((cell) => SPOILED.test(cell));
  });
  const [data, marks] = [lines.slice(start), new Map<string, Line>()];
  const rows = data.map((line) => {
    const cells = split(line.text);
    const fail = (why: string): never => {
      throw new InputError(`${name}:${line.number}: ${why}`);
    };
    const advice = (cell: string): string =>
      /\d[.,'\s]\d{3}[.,]/.test(cell) ? ' Save it without thousands separators.' : '';
    const values = cells.map(
      (cell) =>
        valueOf(cell) ??
        fail(cell ? `"${cell.slice(0, 40)}" is not a number.${advice(cell)}` : 'a cell is empty.'),
    );
    if (cells.length !== width)
      fail(`expected ${width} numbers, as on line ${first.number}, and found ${cells.length}.`);
    for (const mark of [',', '.'])
      if (cells.some((cell) => cell.includes(mark)) && !marks.has(mark)) marks.set(mark, line);
    if (marks.size > 1)
      fail(
        `the numbers have both decimal points and commas (line ${[...marks.values()][0].number}). Use one, without thousands separators.`,
      );
    return values;
  });
  const above = all.filter(({ number }) => number < data[0].number).reverse();
  const headers = [...above.filter((line) => !isComment(line)), ...above.filter(isComment)].map(
    (line) => split(line.text.replace(/^\s*(#|\/\/|%|!)\s*/, '')),
  );
  return {
    ...namesAndUnits(headers.filter(({ length }) => length === width)),
    rows,
    lines: data.map(({ number }) => number),
  };
}

export const readTable = (path: string): NumberTable => parseTable(readTextFile(path), path);

/** A column's name without its unit or its case: `X (m)` and `x [m]` are `x`. */
export const columnKey = (name: string): string => name.replace(/\s*[[(].*/, '').toLowerCase();

/** A column's values in SI units. `name` is the file's. */
export function columnInSI(
  { header, units, rows }: NumberTable,
  column: number,
  dimension: Dimension | undefined,
  name: string,
): number[] {
  return rows.map((row) => {
    const converted =
      dimension && units[column] ? inSI(`${row[column]} ${units[column]}`, dimension) : undefined;
    if (converted?.ok === false)
      throw new InputError(`${name}, column ${header?.[column]}: ${converted.problems[0].message}`);
    return converted?.value ?? row[column];
  });
}
