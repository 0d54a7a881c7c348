/** Emits a plan's procedures as scalar C, which rounds exactly as WebAssembly does. */
import { bitsOf, type ProcedurePlan, type ValueType } from '../procedure/code.js';
import { COMMON_FORMULAS, printProcedure, type Dialect, type Word } from '../procedure/print.js';
import { prelude } from './prelude.js';

const TYPES: Record<ValueType, string> = { real: 'float', int: 'uint32_t', bool: '_Bool' };

const place = ({ buffer, index, offset }: Word): string => `(b${buffer} + ${index})[${offset}]`;
const member = (word: Word, type: ValueType): string =>
  `${place(word)}.${type === 'real' ? 'f' : 'u'}`;

const C: Dialect = {
  formulas: {
    ...COMMON_FORMULAS,
    abs: (a) => `v_abs(${a})`,
    sqrt: (a) => `v_sqrt(${a})`,
    min: (a, b) => `v_min(${a}, ${b})`,
    max: (a, b) => `v_max(${a}, ${b})`,
    finite: (a) => `v_finite(${a})`,
    nearest: (a) => `v_nearest(${a})`,
    binaryExponent: (a) => `v_binaryExponent(${a})`,
    twoTo: (a) => `v_twoTo(${a})`,
    floor: (a) => `__builtin_floorf(${a})`,
    select: (condition, a, b) => `${condition} ? ${a} : ${b}`,
    below: (a, b) => `(int32_t)${a} < (int32_t)${b}`,
    toReal: (a) => `(int32_t)${a}`,
    realOfBits: (a) => `of_bits(${a})`,
    bitsOfReal: (a) => `to_bits(${a})`,
    thread: () => '0',
    threads: () => '1',
  },
  literal: (constant) =>
    constant.type === 'real' ? `of_bits(${bitsOf(constant)}u)` : `${bitsOf(constant)}u`,
  declare: ({ type }, name) => `${TYPES[type]} ${name}`,
  load: member,
  store: (word, type, value) => `${member(word, type)} = ${value};`,
  fetchAdd: (word, value) => `(${member(word, 'int')} += ${value}) - ${value}`,
  prefetch: (word) => `__builtin_prefetch(&${place(word)}, 0, 2);`,
  rarely: (condition) => `__builtin_expect(${condition}, 0)`,
  loop: 'for (;;)',
};

/** Procedure k becomes `void procedure<k>(…)`, which takes a pointer to each buffer. */
export function emitProceduresC({ buffers, procedures }: ProcedurePlan): string {
  const parameters = buffers.map((_, k) => `Word *restrict b${k}`).join(', ');
  return [
    prelude('f32', false),
    'typedef union { float f; uint32_t u; } Word;',
    ...procedures.map(
      (procedure, k) => `void procedure${k}(${parameters}) {\n${printProcedure(procedure, C)}\n}`,
    ),
  ].join('\n');
}
