/**
 * Reads a table of numbers as people and spreadsheets save them: with commas, semicolons, tabs or
 * spaces between cells, decimal points or commas, and any titles, comments and blank lines.
 */
import { dsvFormat } from 'd3-dsv';
import { InputError } from '../errors.js';
import { numberOf } from '../schemas/numbers.js';
import { readTextFile } from './text-file.js';

export interface NumberTable {
  /** The last line of words above the numbers, if it has one for each column. */
  header?: string[];
  rows: number[][];
  /** The line of the file that each row came from. */
  lines: number[];
}

interface Line {
  text: string;
  number: number;
}

/** Between cells, and whether a comma within a cell is then a decimal mark. */
const SEPARATORS = [';', '\t', '|', ',', ' '] as const;

function cellsOf(text: string, separator: string): string[] {
  const cells =
    separator === ' '
      ? text.trim().split(/\s+/)
      : (dsvFormat(separator).parseRows(text.replace(/^ +| +(?=")|(?<=") +/g, ''))[0] ?? []);
  const trimmed = cells.map((cell) => cell.trim());
  // A spreadsheet pads every row to the width of the widest.
  return trimmed.slice(Math.max(trimmed.findIndex(Boolean), 0), trimmed.findLastIndex(Boolean) + 1);
}

const valueOf = (cell: string): number | undefined => numberOf(cell.replace(',', '.'));

function meaningfulLines(text: string): Line[] {
  return text
    .split('\n')
    .map((line, k) => ({ text: line.replace(/(?<=\d\s+)(#|\/\/|!).*/, ''), number: k + 1 }))
    .filter((line) => /[^\s,;|"]/.test(line.text) && !/^sep=.$/i.test(line.text.trim()));
}

const isComment = ({ text }: Line): boolean => /^[\s"]*(#|\/\/|%|!)/.test(text);

/** Throws an `InputError` that names the line, if a row is neither numbers nor above them all. */
export function parseTable(text: string, name: string): NumberTable {
  const all = meaningfulLines(text);
  const lines = all.filter((line) => !isComment(line));
  const isData = (line: Line, separator: string): boolean => {
    const cells = cellsOf(line.text, separator);
    return cells.length > 1 && cells.every((cell) => valueOf(cell) !== undefined);
  };
  const counts = SEPARATORS.map(
    (separator) => lines.slice(0, 500).filter((line) => isData(line, separator)).length,
  );
  if (Math.max(...counts) === 0)
    throw new InputError(`${name}: there is no row of two or more numbers.`);
  const separator = SEPARATORS[counts.indexOf(Math.max(...counts))];
  const data = lines.slice(lines.findIndex((line) => isData(line, separator)));
  const width = cellsOf(data[0].text, separator).length;

  const above = all.filter(({ number }) => number < data[0].number).reverse();
  const damaged = above.find(
    (line) =>
      !isComment(line) &&
      cellsOf(line.text, separator).length === width &&
      cellsOf(line.text, separator).some((cell) => valueOf(cell) !== undefined),
  );
  const marks = new Map<string, Line>();
  const rows = [...(damaged ? [damaged] : []), ...data].map((line) => {
    const cells = cellsOf(line.text, separator);
    const fail = (why: string): never => {
      throw new InputError(`${name}:${line.number}: ${why}`);
    };
    const values = cells.map(
      (cell) =>
        valueOf(cell) ??
        fail(
          `"${cell.slice(0, 40)}" is not a number.${/\d[.,' ]\d{3}[.,]/.test(cell) ? ' Save it without thousands separators.' : ''}`,
        ),
    );
    if (cells.length !== width)
      fail(`expected ${width} numbers, as on line ${data[0].number}, and found ${cells.length}.`);
    for (const mark of [',', '.'])
      if (cells.some((cell) => cell.includes(mark)) && !marks.has(mark)) marks.set(mark, line);
    if (marks.size > 1)
      fail(
        `the numbers have both decimal points and commas (line ${[...marks.values()][0].number}). Use one, without thousands separators.`,
      );
    return values;
  });
  const headers = [...above.filter((line) => !isComment(line)), ...above].map(({ text: line }) =>
    cellsOf(line.replace(/^\s*(#|\/\/|%|!)\s*/, ''), separator),
  );
  // A row of units may stand between the names and the numbers.
  const header = headers.find(
    (cells) => cells.length === width && !cells.every((cell) => /^[[(]/.test(cell)),
  );
  return { header, rows, lines: data.map(({ number }) => number) };
}

export const readTable = (path: string): NumberTable => parseTable(readTextFile(path), path);

/** A column's name without its unit or its case: `X (m)` and `x [m]` are `x`. */
export const columnKey = (name: string): string => name.replace(/\s*[[(].*/, '').toLowerCase();
