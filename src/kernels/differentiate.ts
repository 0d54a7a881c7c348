/** Exact derivatives of expression graphs, in forward mode. */
import { add, div, Expression, less, mul, neg, select, sub } from './expression.js';
import type { Condition, Scalar, Vector } from './expression.js';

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
