/** `--vary path.to.key=a,b,c`, and the cases that several of them make. */
import { InputError } from '../errors.js';
import { parseOverride } from '../pipeline/case/overrides.js';

/** More would be a slip of the keyboard. */
const MOST_RUNS = 1000;

export interface Variation {
  key: string;
  values: unknown[];
}

/** The values are a YAML list, whose outer brackets may be left out. */
export function parseVariation(text: string): Variation {
  const [key, written] = text.split(/=(.*)/s);
  if (!written?.trim())
    throw new InputError(
      `--vary ${text}: expected path.to.key=a,b,c, such as stages.fine.step.flux=rusanov,hll.`,
    );
  const listed = parseOverride(`${key}=[${written}]`, '--vary').value as unknown[];
  const values =
    listed.length === 1 && Array.isArray(listed[0]) ? (listed[0] as unknown[]) : listed;
  if (values.length === 0) throw new InputError(`--vary ${text}: the list is empty.`);
  return { key: key.trim(), values };
}

/** Every combination, as the position of each variation's value. The last varies fastest. */
export function combinations(variations: readonly Variation[]): number[][] {
  const count = variations.reduce((product, { values }) => product * values.length, 1);
  if (count > MOST_RUNS)
    throw new InputError(`these lists make ${count} runs, and the most is ${MOST_RUNS}.`);
  return variations.reduce<number[][]>(
    (all, { values }) => all.flatMap((before) => values.map((_, k) => [...before, k])),
    [[]],
  );
}

export const describeValue = (value: unknown): string =>
  value === null
    ? 'none'
    : JSON.stringify(value)
        .replaceAll('"', '')
        .replace(/([,:])/g, '$1 ');
