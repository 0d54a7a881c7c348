/** A parser of arithmetic. A language says what its numbers, names, operators and functions mean. */

export interface Language<Value, Scope> {
  number(value: number): Value;
  /** Undefined for a name that the language does not have. */
  name(name: string): ((scope: Scope) => Value) | undefined;
  negate(value: Value): Value;
  operators: Readonly<Record<string, (a: Value, b: Value) => Value>>;
  /** Each with the least and the most arguments that it takes. */
  functions: Readonly<
    Record<string, readonly [least: number, most: number, call: (...values: Value[]) => Value]>
  >;
}

/** From the loosest to the tightest. A sign comes next, and then `^`, which groups to the right. */
const LEVELS = [
  ['<', '<=', '>', '>='],
  ['+', '-'],
  ['*', '/'],
];

/** A longer formula would be a mistake, and could overflow the stack. */
export const MOST_TOKENS = 1000;

/** Throws a SyntaxError that says what was expected. */
export function parseFormula<Value, Scope>(
  text: string,
  language: Language<Value, Scope>,
): (scope: Scope) => Value {
  type Formula = (scope: Scope) => Value;
  const tokens = (
    text.match(/\$\d+|(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|[a-z_]\w*|[<>]=|\*\*|\S/giu) ?? []
  ).map((token) => (token === '**' ? '^' : token));
  if (tokens.length > MOST_TOKENS)
    throw new SyntaxError(`a formula may have at most ${MOST_TOKENS} symbols`);
  const { operators, functions } = language;
  let position = 0;

  function fail(expected: string): never {
    const token = tokens.at(position);
    throw new SyntaxError(
      `expected ${expected}, found ${token === undefined ? 'the end' : /^\$\d/.test(token) ? 'a value' : `"${token}"`}`,
    );
  }
  function accept(token: string): boolean {
    if (tokens[position] !== token) return false;
    position++;
    return true;
  }
  function closed(inner: Formula): Formula {
    return accept(')') ? inner : fail('")"');
  }

  function call(name: string): Formula {
    const [least, most, apply] = functions[name];
    if (!accept('(')) fail(`"(" after ${name}`);
    const parts = [level(0)];
    while (parts.length < most && accept(',')) parts.push(level(0));
    if (parts.length < least) fail('","');
    return closed((scope) => apply(...parts.map((part) => part(scope))));
  }
  function atom(): Formula {
    const token = tokens.at(position) ?? '';
    if (accept('(')) return closed(level(0));
    if (Object.hasOwn(functions, token)) return call(tokens[position++]);
    const constant = /^\.?\d/.test(token)
      ? language.number(Number(token.replace(/d/i, 'e')))
      : undefined;
    const formula =
      constant === undefined ? (language.name(token) ?? fail('a value')) : (): Value => constant;
    position++;
    return formula;
  }
  function factor(): Formula {
    if (accept('+')) return factor();
    if (accept('-')) {
      const operand = factor();
      return (scope) => language.negate(operand(scope));
    }
    const base = atom();
    if (!accept('^')) return base;
    const exponent = factor();
    return (scope) => operators['^'](base(scope), exponent(scope));
  }
  function level(depth: number): Formula {
    if (depth === LEVELS.length) return factor();
    let formula = level(depth + 1);
    while (LEVELS[depth].includes(tokens[position]) && tokens[position] in operators) {
      const [left, combine, right] = [formula, operators[tokens[position++]], level(depth + 1)];
      formula = (scope) => combine(left(scope), right(scope));
    }
    return formula;
  }

  const formula = level(0);
  return position < tokens.length ? fail('an operator') : formula;
}
