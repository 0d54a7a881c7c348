import { math } from '../../kernels/math.js';
import { crossingMoments } from '../../physics/half-range.js';
import { defineFlux, needsGaussian } from './define.js';

/** F = F⁺(left) + F⁻(right): what the particles of each side's Gaussian carry towards the other. */
export const kfvs = defineFlux(
  {
    name: 'kfvs',
    summary: 'Kinetic flux-vector splitting, for euler5 and gaussian10.',
    refuses: needsGaussian,
  },
  ({ left, right, model, axis }) => {
    const [forth, back] = [left, right].map(({ W }, side) =>
      model.conserved(model.fromMoments(crossingMoments(model.toMoments(W), axis, side ? -1 : 1))),
    );
    return math`${forth} - ${back}`;
  },
);
