/** The parts of a case that describe the flow: states, domain and bodies. */
import { z } from 'zod';
import type { Grid } from '../grid/grid.js';
import { gasConstant, soundSpeed, type Gas } from '../physics/gas.js';
import { gaussian, type Moments } from '../physics/moments.js';
import { pressureTensorConstraints } from '../physics/realizability.js';
import { isotropic, meanDiagonal, unpackTensor, type Tensor } from '../physics/tensor.js';
import { count, extent, point, positive } from './options.js';
import { isMapping, parse, spelled } from './parse.js';

const shear = z.number().default(0);
const components = z.strictObject({
  xx: positive,
  xy: shear,
  xz: shear,
  yy: positive,
  yz: shear,
  zz: positive,
});
type Components = z.output<typeof components>;

function tensorOf(pressure: number | Components): Tensor {
  if (typeof pressure === 'number') return isotropic(pressure);
  const { xx, xy, xz, yy, yz, zz } = pressure;
  return unpackTensor([xx, xy, xz, yy, yz, zz]);
}

const pressureTensor = components.refine(
  (P) => pressureTensorConstraints(tensorOf(P)).every(({ value }) => (value as number) > 0),
  { error: 'no gas has this pressure tensor: it must be positive definite. Lower the shear.' },
);

const pressure = spelled<number | Components, number | z.input<typeof components>>((value) =>
  parse<number | Components>(isMapping(value) ? pressureTensor : positive, value),
);

export const stateSchema = z
  .strictObject({
    density: positive,
    temperature: positive.optional(),
    pressure: pressure.optional(),
    mach: z.number().optional(),
    velocity: z
      .array(z.number())
      .length(3, { error: 'expected three components: [ux, uy, uz].' })
      .readonly()
      .optional(),
  })
  .refine((state) => (state.temperature === undefined) !== (state.pressure === undefined), {
    error: 'give either "temperature" or "pressure".',
  })
  .refine((state) => state.mach === undefined || state.velocity === undefined, {
    error: 'give either "mach" or "velocity", not both.',
  })
  .transform((state) =>
    state.mach === undefined ? { ...state, velocity: state.velocity ?? [0, 0, 0] } : state,
  );

export type StateInput = z.input<typeof stateSchema>;

/** The Gaussian distribution with this density, velocity and pressure. `mach` is along x. */
export function momentsOfState(state: StateInput, gas: Gas): Moments {
  const { density, temperature = 0, mach = 0 } = state;
  const given = state.pressure ?? density * gasConstant(gas) * temperature;
  const P = tensorOf(typeof given === 'number' ? given : components.parse(given));
  const speed = mach * (soundSpeed(density, meanDiagonal(P)) as number);
  return gaussian(density, state.velocity ?? [speed, 0, 0], P);
}

export const domainSchema = z
  .strictObject({ x: extent, y: extent.optional(), cells: z.array(count).readonly() })
  .superRefine(({ y, cells }, context) => {
    if (cells.length === (y ? 2 : 1)) return;
    const message = y ? 'with "y", give [nx, ny].' : 'without "y", give one count: [n].';
    context.addIssue({ code: 'custom', path: ['cells'], message });
  });

export function gridOfDomain({ x, y, cells }: z.output<typeof domainSchema>): Grid {
  return (y ? [x, y] : [x]).map(([from, to], axis) => ({ from, to, cells: cells[axis] }));
}

export const bodySchema = z.strictObject({ shape: z.literal('segment'), from: point, to: point });
