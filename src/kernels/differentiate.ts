/** Exact derivatives of expression graphs, in forward mode. */
import * as operations from './expression.js';
import { add, div, Expression, inputs, less, mul, neg, select, sub } from './expression.js';
import type { Condition, Operand, Scalar, Vector } from './expression.js';

/** The derivatives of `outputs` with respect to one input. */
export function differentiate(outputs: Vector, variable: Expression): Vector {
  const known = new Map<Scalar, Scalar>([[variable, 1]]);

  function d(node: Scalar): Scalar {
    if (!(node instanceof Expression)) return 0;
    const derivative = known.get(node) ?? rule(node);
    known.set(node, derivative);
    return derivative;
  }

  function rule(node: Expression): Scalar {
    const [a, b, c] = node.operands as Vector;
    switch (node.operation) {
      case 'add':
        return add(d(a), d(b));
      case 'sub':
        return sub(d(a), d(b));
      case 'mul':
        return add(mul(d(a), b), mul(a, d(b)));
      case 'div':
        return div(sub(d(a), mul(node, d(b))), b);
      case 'keep':
        return d(a);
      case 'neg':
        return neg(d(a));
      case 'abs':
        return select(less(a, 0), neg(d(a)), d(a));
      case 'sqrt':
        return div(d(a), mul(2, node));
      case 'min':
        return select(less(b, a), d(b), d(a));
      case 'max':
        return select(less(a, b), d(b), d(a));
      case 'select':
      case 'usually':
        return select(node.operands[0] as Condition, d(b), d(c));
      default:
        return 0;
    }
  }

  return outputs.map(d);
}

/** J[i][j] = ∂outputs[i] / ∂variables[j]. */
export function jacobian(outputs: Vector, variables: readonly Expression[]): Vector[] {
  const columns = variables.map((variable) => differentiate(outputs, variable));
  return outputs.map((_, row) => columns.map((column) => column[row]));
}

/** The Jacobian of a formula at any values. Those that are constants fold away after differentiating. */
export function jacobianAt(formula: (values: Vector) => Vector, values: Vector): Vector[] {
  const symbols = inputs(values.length);
  const known = new Map<Operand, Operand>(symbols.map((symbol, k) => [symbol, values[k]]));
  function rebuilt(node: Operand): Operand {
    if (!(node instanceof Expression) || (node.operation === 'input' && !known.has(node)))
      return node;
    if (!known.has(node)) {
      const { operation } = node;
      const name =
        operation === 'keep' ? 'rounded' : operation === 'finite' ? 'isFinite' : operation;
      const build = operations[name as 'add'] as (...operands: Operand[]) => Operand;
      known.set(node, build(...node.operands.map(rebuilt)));
    }
    return known.get(node) as Operand;
  }
  return jacobian(formula(symbols), symbols).map((row) => row.map(rebuilt) as Vector);
}
