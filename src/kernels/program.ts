/** Flattens an expression graph to straight-line code, merging common terms on the way. */
import { Expression, type Operand } from './expression.js';
import { commutative, type Operation } from './operations.js';

/** An instruction's operands are the positions of earlier instructions. */
export type Instruction =
  | { operation: 'constant'; value: number }
  | { operation: 'input'; index: number }
  | { operation: Operation | 'spectrum'; operands: number[] };

export interface Program {
  instructions: Instruction[];
  /** The instruction that gives each output. */
  outputs: number[];
}

/**
 * With `optimistic`, each `usually` takes its first branch, and the conditions that this assumed
 * follow the outputs.
 */
export function flatten(
  inputs: readonly Expression[],
  outputs: readonly Operand[],
  optimistic = false,
): Program {
  const assumed = new Set<number>();
  const instructions: Instruction[] = [];
  const positionOfText = new Map<string, number>();
  const positionOfNode = new Map<Operand, number>();

  function emit(instruction: Instruction, text: string): number {
    let position = positionOfText.get(text);
    if (position === undefined) {
      position = instructions.push(instruction) - 1;
      positionOfText.set(text, position);
    }
    return position;
  }

  function translate(node: Operand): number {
    if (typeof node === 'number') return emit({ operation: 'constant', value: node }, `${node}`);
    if (!(node instanceof Expression)) {
      throw new TypeError(`expected a number or a symbolic value, found ${String(node)}`);
    }
    if (node.operation === 'usually' && optimistic) {
      assumed.add(visit(node.operands[0]));
      return visit(node.operands[1]);
    }
    const operation = node.operation === 'usually' ? 'select' : node.operation;
    if (operation === 'input') {
      const index = inputs.indexOf(node as Expression);
      if (index < 0) throw new Error('a symbolic value was kept from an earlier call of a stage');
      return emit({ operation, index }, `input ${index}`);
    }
    const operands = node.operands.map(visit);
    if (operation !== 'spectrum' && commutative.has(operation)) operands.sort((a, b) => a - b);
    return emit({ operation, operands }, `${operation} ${operands.join()}`);
  }

  function visit(node: Operand): number {
    const position = positionOfNode.get(node) ?? translate(node);
    positionOfNode.set(node, position);
    return position;
  }

  return { outputs: [...outputs.map(visit), ...assumed], instructions };
}

export function isConstant(instruction: Instruction, value: number): boolean {
  return instruction.operation === 'constant' && instruction.value === value;
}

const ARITHMETIC = ['add', 'sub', 'mul', 'div', 'sqrt'];

/** How many floating-point operations the program performs. Comparisons and signs do not count. */
export function operationCount({ instructions }: Program): number {
  return instructions.filter(({ operation }) => ARITHMETIC.includes(operation)).length;
}

/** Numbers the distinct constants of some programs, for a backend that keeps them in memory. */
export class ConstantPool {
  readonly values: number[] = [];

  indexOf(value: number): number {
    const known = this.values.findIndex((other) => Object.is(other, value));
    return known < 0 ? this.values.push(value) - 1 : known;
  }
}
