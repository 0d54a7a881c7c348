/** The gas of a case: a preset, hard spheres, or a viscosity law. */
import { z } from 'zod';
import { BOLTZMANN, type Gas } from '../physics/gas.js';
import { positive } from './options.js';
import { describeValue, isMapping, parse, refuse, spelled, suggest } from './parse.js';

const explicit = z
  .strictObject({
    mass: positive,
    crossSection: positive.optional(),
    viscosity: z
      .strictObject({
        reference: positive,
        temperature: positive,
        exponent: z.number().min(0.5).max(1),
      })
      .optional(),
    scattering: z.number().min(1).max(2.5).optional(),
  })
  .refine(({ crossSection, viscosity }) => !crossSection !== !viscosity, {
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

/** A preset's name, `{ use: name }` with keys that replace the preset's, or all the keys. */
export const gasSchema = spelled<
  Explicit,
  PresetName | Explicit | ({ use: PresetName } & Partial<Explicit>)
>((value) => {
  const { use, ...given } = isMapping(value) ? value : { use: value };
  if (use === undefined) return parse(explicit, given);
  if (typeof use !== 'string' || !Object.hasOwn(GAS_PRESETS, use)) {
    const advice = suggest(typeof use === 'string' ? use : '', Object.keys(GAS_PRESETS));
    return refuse(`no gas named ${describeValue(use)}. ${advice}`, isMapping(value) ? ['use'] : []);
  }
  const { viscosity, ...rest } = GAS_PRESETS[use as PresetName];
  if (isMapping(given.viscosity)) given.viscosity = { ...viscosity, ...given.viscosity };
  return parse(explicit, { ...rest, ...('crossSection' in given ? {} : { viscosity }), ...given });
});

export function gasOf({ mass, crossSection, viscosity, scattering }: Explicit): Gas {
  if (!viscosity) return { mass, scattering, crossSection: crossSection as number };
  const { reference, temperature, exponent } = viscosity;
  return {
    mass,
    scattering,
    viscosity: { reference, exponent, theta: (BOLTZMANN * temperature) / mass },
  };
}
