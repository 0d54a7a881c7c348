/** Runs zod schemas, and words their complaints for someone who is editing a case file. */
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import type { Path, Problem } from '../errors.js';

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
  return typeof value === 'number' ? `${value}` : JSON.stringify(value);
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

const wording: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined) return MISSING;
  const found = describeValue(issue.input);
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}, found ${found}.`;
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
      message: `unknown key "${key}". ${suggest(key, known)}`,
      atKey: true,
    }));
  }
  const atKey = issue.code === 'custom' ? !!issue.params?.atKey : issue.code === 'invalid_key';
  return [{ path, message: issue.message, atKey }];
}

export function parse<T>(schema: z.ZodType<T>, value: unknown): Parsed<T> {
  const result = schema.safeParse(value, { error: wording });
  return result.success
    ? { ok: true, value: result.data }
    : { ok: false, problems: result.error.issues.flatMap(problemsOf) };
}

export function refuse(message: string, path: Path = []): Parsed<never> {
  return { ok: false, problems: [{ path, message }] };
}

/**
 * A schema for a value with several spellings. `read` looks at the value and picks one, so the
 * error is about that spelling, where a union's would be about all of them.
 */
export function spelled<Output, Input>(
  read: (value: unknown) => Parsed<Output>,
): z.ZodType<Output, Input> {
  return z.any().transform((value: unknown, context) => {
    const parsed = value === undefined ? refuse(MISSING) : read(value);
    if (parsed.ok) return parsed.value;
    for (const { path, message, atKey } of parsed.problems) {
      context.addIssue({ code: 'custom', path: [...path], message, params: { atKey } });
    }
    return z.NEVER;
  });
}
