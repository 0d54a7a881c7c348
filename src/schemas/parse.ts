/** Runs zod schemas, and words their complaints for someone who is editing a case file. */
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import type { Path, Problem } from '../errors.js';
import { numberOf } from './numbers.js';
import { nameAmong, respelled } from './spelling.js';

export type Parsed<T> = { ok: true; value: T } | { ok: false; problems: Problem[] };

/** A sentence that offers the nearest of the known names, or else all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none here.';
  const lower = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(name.toLowerCase(), lower);
  const near = distance(name.toLowerCase(), nearest) <= Math.ceil(name.length / 3);
  const guess = near
    ? known[lower.indexOf(nearest)]
    : known.find((candidate) => candidate.endsWith(`/${name}`));
  return guess === undefined ? `Choose from: ${known.join(', ')}.` : `Did you mean "${guess}"?`;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function describeValue(value: unknown): string {
  if (value === null) return 'nothing';
  if (Array.isArray(value)) return 'a list';
  if (isMapping(value)) return 'a mapping';
  return typeof value === 'string'
    ? JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value)
    : `${value as number}`;
}

const TYPE_NAMES: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  string: 'a name',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a mapping of keys to values',
  record: 'a mapping of names to values',
};

export const MISSING = 'this key is required, and missing.';

const PLAIN_NUMBERS = ' Write a number with a decimal point, and no commas or other separators.';

const wording: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined) return MISSING;
  const found = describeValue(issue.input);
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}, found ${found}.${issue.expected === 'number' && /\d[,' _]\d/.test(found) ? PLAIN_NUMBERS : ''}`;
    case 'too_small':
    case 'too_big': {
      const small = issue.code === 'too_small';
      const limit = String(small ? issue.minimum : issue.maximum);
      const bound = small ? 'at least' : 'at most';
      if (Array.isArray(issue.input)) {
        return `expected ${bound} ${limit} in this list, found ${issue.input.length}.`;
      }
      const strict = small ? 'greater than' : 'less than';
      return `must be ${issue.inclusive ? bound : strict} ${limit}, found ${found}.`;
    }
    case 'invalid_value':
      return `${found} is not allowed. ${suggest(found.replaceAll('"', ''), issue.values.map(String))}`;
    case 'invalid_key':
      return issue.issues[0].message;
    case 'unrecognized_keys':
      // Only here is the schema at hand. `problemsOf` makes a sentence for each unknown key.
      return JSON.stringify(Object.keys((issue.inst as z.ZodObject).shape));
    default:
      return undefined;
  }
};

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  const path = issue.path as Path;
  if (issue.code === 'unrecognized_keys') {
    const known = JSON.parse(issue.message) as string[];
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `unknown key "${key}". ${/^\d/.test(key) ? `Is it the end of a number?${PLAIN_NUMBERS}` : suggest(key, known)}`,
      atKey: true,
    }));
  }
  const atKey = issue.code === 'custom' ? !!issue.params?.atKey : issue.code === 'invalid_key';
  return [{ path, message: issue.message, atKey }];
}

const TRUTHS: Record<string, boolean> = {
  true: true,
  yes: true,
  on: true,
  false: false,
  no: false,
  off: false,
};

/** What was meant, if the complaint is only about how it was typed: a quoted number, say, or a name in capitals. */
function meant(issue: z.core.$ZodIssue, value: unknown): unknown {
  if (issue.code === 'unrecognized_keys' && isMapping(value)) {
    const copy = respelled(value, JSON.parse(issue.message) as string[]);
    return Object.keys(copy).every((key) => Object.hasOwn(value, key)) ? undefined : copy;
  }
  if (issue.code === 'invalid_value')
    return nameAmong(
      value,
      issue.values.filter((each) => typeof each === 'string'),
    );
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.expected === 'string') return typeof value === 'number' ? `${value}` : undefined;
  if (typeof value !== 'string') return undefined;
  if (issue.expected === 'boolean') return TRUTHS[nameAmong(value, Object.keys(TRUTHS)) ?? ''];
  return issue.expected === 'number' ? numberOf(value) : undefined;
}

/** A copy in which each of these complaints is met, as far as it can be. It is the same value if none can. */
function mended(value: unknown, issues: readonly z.core.$ZodIssue[], depth = 0): unknown {
  const own = issues
    .filter(({ path }) => path.length === depth)
    .map((issue) => meant(issue, value))
    .find((each) => each !== undefined);
  if (own !== undefined || typeof value !== 'object' || value === null) return own ?? value;
  const inner = new Map<string, z.core.$ZodIssue[]>();
  for (const issue of issues.filter(({ path }) => path.length > depth)) {
    const key = String(issue.path[depth]);
    inner.set(key, [...(inner.get(key) ?? []), issue]);
  }
  const before = Object.entries(value) as [string, unknown][];
  const after = before.map(
    ([key, child]) =>
      [key, inner.has(key) ? mended(child, inner.get(key) ?? [], depth + 1) : child] as const,
  );
  if (after.every(([, child], k) => Object.is(child, before[k][1]))) return value;
  return Array.isArray(value) ? after.map(([, child]) => child) : Object.fromEntries(after);
}

export function parse<T>(schema: z.ZodType<T>, value: unknown): Parsed<T> {
  const result = schema.safeParse(value, { error: wording });
  if (result.success) return { ok: true, value: result.data };
  const better = mended(value, result.error.issues);
  return Object.is(better, value)
    ? { ok: false, problems: result.error.issues.flatMap(problemsOf) }
    : parse(schema, better);
}

export function refuse(message: string, path: Path = []): Parsed<never> {
  return { ok: false, problems: [{ path, message }] };
}

const forms = new WeakMap<object, readonly z.ZodType[]>();

/** The spellings that an editor should offer for a schema that `spelled` made. */
export const formsOf = (schema: object): readonly z.ZodType[] | undefined => forms.get(schema);

/**
 * A schema for a value with several spellings. `read` looks at the value and picks one, so the
 * error is about that spelling, where a union's would be about all of them.
 */
export function spelled<Output, Input>(
  read: (value: unknown) => Parsed<Output>,
  spellings: readonly z.ZodType[],
): z.ZodType<Output, Input> {
  const anything = z.any();
  forms.set(anything, spellings);
  return anything.transform((value: unknown, context) => {
    const parsed = value === undefined ? refuse(MISSING) : read(value);
    if (parsed.ok) return parsed.value;
    for (const { path, message, atKey } of parsed.problems) {
      context.addIssue({ code: 'custom', path: [...path], message, params: { atKey } });
    }
    return z.NEVER;
  });
}
