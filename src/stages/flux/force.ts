/**
 * Toro's FORCE and FORCE-α: the mean of the Lax-Friedrichs and Richtmyer fluxes for a step of α dt.
 * Here dt/dx is that of the face's own fastest wave, cfl/s, so the flux also suits local steps, and
 * a steady state does not depend on the cell that happens to limit the step.
 */
import { z } from 'zod';
import { max, select } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { isRealizable } from '../../physics/model.js';
import { defineFlux } from './define.js';

export const force = defineFlux(
  {
    name: 'force',
    summary: 'A centred flux: FORCE, or FORCE-α with alpha above 1.',
    options: { alpha: z.number().min(1).default(1) },
    refuses({ cfl, model }, { alpha }) {
      if (model.gradients) return 'its middle state has no gradients. Try hll.';
      const limit = Math.sqrt(2 * alpha - 1) / alpha;
      return (
        cfl > limit && `with alpha = ${alpha} it is stable only up to cfl = ${limit.toFixed(3)}.`
      );
    },
    breaks: ({ cfl }, { alpha }) =>
      alpha * cfl > 1 && {
        positivity: 'alpha × cfl is above 1',
        realizability: 'alpha × cfl is above 1',
      },
  },
  ({ left, right, model, axis, cfl }, { alpha }) => {
    const ratio = math`${alpha * cfl} / ${max(left.fastestWave, right.fastestWave)}`;
    const friedrichs = math`(${left.F} + ${right.F} - (${right.U} - ${left.U}) * (1 / ${ratio})) / 2`;
    const middle = model.primitive(
      math`(${left.U} + ${right.U} - ${ratio} * (${right.F} - ${left.F})) / 2`,
    );
    const mean = math`(${friedrichs} + ${model.flux(middle, axis)}) / 2`;
    // No closure has a flux for a state that no gas can have.
    const realizable = isRealizable(model, middle);
    return mean.map((value, k) => select(realizable, value, friedrichs[k]));
  },
);
