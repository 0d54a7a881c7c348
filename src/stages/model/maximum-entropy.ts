/** The maximum-entropy family. Their equations are in physics/models. */
import { eulerModel } from '../../physics/models/euler.js';
import { fourteenMomentModel } from '../../physics/models/fourteen.js';
import { gaussianModel } from '../../physics/models/gaussian.js';
import { regularizedModel } from '../../physics/models/regularized.js';
import { MONATOMIC_PRANDTL } from '../../physics/gas.js';
import { positive } from '../../schemas/options.js';
import { defineModel } from './define.js';

export const euler5 = defineModel(
  { name: 'euler5', summary: 'The Euler equations: density, velocity and pressure.' },
  () => eulerModel,
);

export const gaussian10 = defineModel(
  { name: 'gaussian10', summary: 'Adds the pressure tensor; no heat flux.' },
  () => gaussianModel,
);

export const regularized10 = defineModel(
  {
    name: 'regularized10',
    summary: 'gaussian10 with a heat flux down the gradient of P/ρ.',
    options: { prandtl: positive.default(MONATOMIC_PRANDTL) },
  },
  ({ prandtl }) => regularizedModel(prandtl),
);

export const moment14 = defineModel(
  {
    name: 'moment14',
    summary: 'Adds the heat flux and the fourth moment, with the interpolative closure.',
    breaks: {
      'model/hyperbolicity': 'the interpolative closure has complex eigenvalues in places',
      'waves/bound': 'its wave speeds are a fit',
      'flux/realizability': 'its closure belongs to no distribution; R is repaired, and counted',
    },
    options: { sigmaLimit: positive.lt(1).default(1e-4) },
  },
  ({ sigmaLimit }) => fourteenMomentModel(sigmaLimit),
);
