import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { jacobian } from '../../src/kernels/differentiate.js';
import { evaluator } from '../../src/kernels/interpreter.js';

/** Gives the eigenvalues of ∂F_x/∂U = ∂F_x/∂W (∂U/∂W)⁻¹ at a state, from exact derivatives. */
export function eigenvaluesOf(model) {
  const n = model.variables.length;
  const [dF, dU] = [(W) => model.flux(W, 0), (W) => model.conserved(W)].map((formula) => {
    const evaluate = evaluator(n, (W) => jacobian(formula(W), W).flat());
    return (W) => Matrix.from1DArray(n, n, [...evaluate(W)]);
  });
  return (W) => {
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
      inverse(dU(W)).mmul(dF(W)),
    );
    return {
      min: Math.min(...realEigenvalues),
      max: Math.max(...realEigenvalues),
      imaginary: Math.max(...imaginaryEigenvalues),
      real: realEigenvalues.toSorted((a, b) => a - b),
    };
  };
}
