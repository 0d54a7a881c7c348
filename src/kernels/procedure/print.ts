/** Prints a procedure in a language with C's braces. A dialect spells the rest. */
import type {
  Address,
  Procedure,
  ProcedureOperation,
  Register,
  Statement,
  ValueType,
} from './code.js';

export type Formulas<Name extends string> = Record<
  Name,
  (a: string, b: string, c: string) => string
>;

/** What C and WGSL spell alike. */
export const COMMON_FORMULAS = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  keep: (a) => a,
  copy: (a) => a,
  less: (a, b) => `${a} < ${b}`,
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  not: (a) => `!${a}`,
  plus: (a, b) => `${a} + ${b}`,
  minus: (a, b) => `${a} - ${b}`,
  times: (a, b) => `${a} * ${b}`,
  over: (a, b) => `${a} / ${b}`,
  bitAnd: (a, b) => `${a} & ${b}`,
  xor: (a, b) => `${a} ^ ${b}`,
  shiftRight: (a, b) => `${a} >> ${b}`,
  equals: (a, b) => `${a} == ${b}`,
} satisfies Partial<Formulas<ProcedureOperation>>;

/** A word of a buffer, with its index already spelled. */
export type Word = Omit<Address, 'index'> & { index: string };

export interface Dialect {
  formulas: Formulas<ProcedureOperation>;
  literal(constant: Register): string;
  declare(register: Register, name: string): string;
  load(word: Word, type: ValueType): string;
  store(word: Word, type: ValueType, value: string): string;
  /** An expression whose value is the word's earlier one. */
  fetchAdd(word: Word, value: string): string;
  prefetch(word: Word): string;
  rarely(condition: string): string;
  loop: string;
}

export function printProcedure({ registers, body }: Procedure, dialect: Dialect): string {
  const name = (register: number): string => `r${register}`;
  const word = (at: Address): Word => ({ ...at, index: name(at.index) });
  const define = (to: number, value: string): string =>
    `${dialect.declare(registers[to], name(to))} = ${value};`;
  const block = (statements: Statement[]): string => statements.map(print).join('\n');

  function print(statement: Statement): string {
    switch (statement.kind) {
      case 'compute': {
        const [a, b, c] = statement.operands.map(name);
        return define(statement.to, dialect.formulas[statement.operation](a, b, c));
      }
      case 'assign':
        return `${name(statement.to)} = ${name(statement.value)};`;
      case 'load':
        return define(statement.to, dialect.load(word(statement.at), registers[statement.to].type));
      case 'store':
        return dialect.store(
          word(statement.at),
          registers[statement.value].type,
          name(statement.value),
        );
      case 'fetchAdd':
        return define(statement.to, dialect.fetchAdd(word(statement.at), name(statement.value)));
      case 'prefetch':
        return dialect.prefetch(word(statement.at));
      case 'if': {
        const { condition, rare, then, otherwise } = statement;
        const test = rare ? dialect.rarely(name(condition)) : name(condition);
        return `if (${test}) {\n${block(then)}\n}${otherwise.length > 0 ? ` else {\n${block(otherwise)}\n}` : ''}`;
      }
      case 'loop':
        return `${dialect.loop} {\n${block(statement.body)}\n}`;
      case 'break':
        return 'break;';
    }
  }

  const constants = registers.flatMap((register, k) =>
    register.value === undefined ? [] : [define(k, dialect.literal(register))],
  );
  return [...constants, block(body)].join('\n');
}
