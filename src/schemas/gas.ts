/** The gas of a case: a preset, hard spheres, or a viscosity law. */
import { z } from 'zod';
import { BOLTZMANN, type Gas } from '../physics/gas.js';
import { positiveMeasure } from './measures.js';
import { nameAmong, respelled } from './spelling.js';
import { describeValue, isMapping, parse, refuse, spelled, suggest } from './parse.js';

const law = z.strictObject({
  reference: positiveMeasure('viscosity'),
  temperature: positiveMeasure('temperature'),
  exponent: z.number().min(0.5).max(1),
});
const keys = z.strictObject({
  mass: positiveMeasure('mass'),
  crossSection: positiveMeasure('area').optional(),
  viscosity: law.optional(),
  scattering: z.number().min(1).max(2.5).optional(),
});
const explicit = keys.refine(({ crossSection, viscosity }) => !crossSection !== !viscosity, {
  error: 'give either "crossSection" or "viscosity".',
});
type Explicit = z.output<typeof explicit>;

const preset = (
  mass: number,
  reference: number,
  exponent: number,
  scattering: number,
): Explicit => ({
  mass,
  viscosity: { reference, temperature: 273, exponent },
  scattering,
});

/** G. A. Bird's values, from Molecular Gas Dynamics and the Direct Simulation of Gas Flows (1994). */
export const GAS_PRESETS = {
  helium: preset(6.65e-27, 1.865e-5, 0.66, 1.26),
  neon: preset(33.5e-27, 2.975e-5, 0.66, 1.31),
  argon: preset(66.3e-27, 2.117e-5, 0.81, 1.4),
  krypton: preset(139.1e-27, 2.328e-5, 0.8, 1.32),
  xenon: preset(218e-27, 2.107e-5, 0.85, 1.44),
};
type PresetName = keyof typeof GAS_PRESETS;

const presetName = z.enum(Object.keys(GAS_PRESETS) as PresetName[]);
const adjusted = keys.partial().extend({ use: presetName, viscosity: law.partial().optional() });

/** A preset's name, `{ use: name }` with keys that replace the preset's, or all the keys. */
export const gasSchema = spelled<
  Explicit,
  PresetName | z.input<typeof explicit> | z.input<typeof adjusted>
>(
  (value) => {
    const { use, ...given } = isMapping(value)
      ? respelled(value, Object.keys(adjusted.shape))
      : { use: value };
    if (use === undefined) return parse(explicit, given);
    const name = nameAmong(use, presetName.options);
    if (!name) {
      const advice = suggest(typeof use === 'string' ? use : '', Object.keys(GAS_PRESETS));
      return refuse(
        `no gas named ${describeValue(use)}. ${advice}`,
        isMapping(value) ? ['use'] : [],
      );
    }
    const { viscosity, ...rest } = GAS_PRESETS[name as PresetName];
    if (isMapping(given.viscosity))
      given.viscosity = { ...viscosity, ...respelled(given.viscosity, Object.keys(law.shape)) };
    return parse(explicit, {
      ...rest,
      ...('crossSection' in given ? {} : { viscosity }),
      ...given,
    });
  },
  [presetName, keys, adjusted],
);

export function gasOf({ mass, crossSection, viscosity, scattering }: Explicit): Gas {
  if (!viscosity) return { mass, scattering, crossSection: crossSection as number };
  const { reference, temperature, exponent } = viscosity;
  return {
    mass,
    scattering,
    viscosity: { reference, exponent, theta: (BOLTZMANN * temperature) / mass },
  };
}
