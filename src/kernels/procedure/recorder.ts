/** Records the statements of the procedure that is being traced. */
import { Expression, type Operand } from '../expression.js';
import type { Procedure, ProcedureOperation, Register, Statement, ValueType } from './code.js';

const CONDITIONS: ProcedureOperation[] = ['less', 'finite', 'and', 'or', 'not'];

class Recorder {
  readonly registers: Register[] = [];
  private statements: Statement[] = [];
  /** For each open block, the registers of the expressions that it has computed. */
  private readonly scopes: Map<unknown, number>[] = [];
  private readonly constants = new Map<string, number>();

  register(register: Register): number {
    return this.registers.push(register) - 1;
  }

  constant(type: ValueType, value: number): number {
    const key = `${type} ${value}`;
    if (!this.constants.has(key)) this.constants.set(key, this.register({ type, value }));
    return this.constants.get(key) as number;
  }

  add(statement: Statement): void {
    this.statements.push(statement);
  }

  compute(type: ValueType, operation: ProcedureOperation, ...operands: number[]): number {
    const to = this.register({ type });
    this.add({ kind: 'compute', to, operation, operands });
    return to;
  }

  block(body: () => void): Statement[] {
    const outer = this.statements;
    const inner = (this.statements = []);
    this.scopes.push(new Map());
    body();
    this.scopes.pop();
    this.statements = outer;
    return inner;
  }

  /** A symbolic value that stands for a register until the present block ends. */
  symbol<Type>(register: number): Expression<Type> {
    const node = new Expression<Type>('input', []);
    this.scopes[this.scopes.length - 1].set(node, register);
    return node;
  }

  /** Computes an expression here, unless an enclosing block already has. */
  evaluate(node: Operand): number {
    if (typeof node === 'number') return this.constant('real', node);
    if (typeof node === 'boolean') return this.constant('bool', node ? 1 : 0);
    if (!(node instanceof Expression)) {
      throw new TypeError(`expected a number or a symbolic value, found ${String(node)}`);
    }
    const known = this.scopes.findLast((scope) => scope.has(node))?.get(node);
    if (known !== undefined) return known;
    const operation = node.operation === 'usually' ? 'select' : node.operation;
    if (operation === 'spectrum') throw new Error('particles cannot use eigenvalues');
    if (operation === 'input') {
      throw new Error('a symbolic value was used outside the branch or loop that made it');
    }
    const operands = node.operands.map((operand) => this.evaluate(operand));
    const register = this.compute(
      CONDITIONS.includes(operation) ? 'bool' : 'real',
      operation,
      ...operands,
    );
    this.scopes[this.scopes.length - 1].set(node, register);
    return register;
  }
}

let current: Recorder | undefined;

export function recorder(): Recorder {
  if (!current) throw new Error('this works only while a stage is being compiled');
  return current;
}

export function traceProcedure(name: string, body: () => void): Procedure {
  const own = (current = new Recorder());
  try {
    return { name, body: own.block(body), registers: own.registers };
  } finally {
    current = undefined;
  }
}
