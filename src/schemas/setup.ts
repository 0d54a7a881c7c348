/** The parts of a case that describe the flow: its states and its domain. */
import { z } from 'zod';
import type { Grid } from '../grid/grid.js';
import { stretched } from '../grid/stretch.js';
import { gasConstant, soundSpeed, type Gas } from '../physics/gas.js';
import { gaussian, type Moments } from '../physics/moments.js';
import { pressureTensorConstraints } from '../physics/realizability.js';
import { isotropic, meanDiagonal, unpackTensor, type Tensor } from '../physics/tensor.js';
import { count, extent, positive } from './options.js';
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

const stretch = z.strictObject({
  at: spelled<number | readonly number[], number | readonly number[]>((value) =>
    parse<number | readonly number[]>(Array.isArray(value) ? extent : z.number(), value),
  ),
  ratio: z.number().min(1).max(1000),
});

export const domainSchema = z
  .strictObject({
    x: extent,
    y: extent.optional(),
    cells: z.array(count).readonly(),
    geometry: z.enum(['planar', 'axisymmetric']).default('planar'),
    stretch: z.strictObject({ x: stretch.optional(), y: stretch.optional() }).optional(),
  })
  .superRefine((domain, context) => {
    const { y, cells, geometry } = domain;
    const refuse = (path: string[], message: string): void =>
      context.addIssue({ code: 'custom', path, message });
    if (cells.length !== (y ? 2 : 1))
      refuse(['cells'], y ? 'with "y", give [nx, ny].' : 'without "y", give one count: [n].');
    if (geometry === 'axisymmetric' && !(y && y[0] >= 0))
      refuse(['y'], 'about an axis, y is the radius: give a range that starts at 0 or above.');
    for (const axis of ['x', 'y'] as const) {
      const [range, places] = [domain[axis], [domain.stretch?.[axis]?.at ?? []].flat()];
      if (places.some((at) => !range || at < range[0] || at > range[1]))
        refuse(['stretch', axis, 'at'], `must lie in the domain's range of ${axis}.`);
    }
  });

export function gridOfDomain({
  x,
  y,
  cells,
  geometry,
  stretch: stretches,
}: z.output<typeof domainSchema>): Grid {
  return (y ? [x, y] : [x]).map(([from, to], a) => {
    const axis = {
      from,
      to,
      cells: cells[a],
      ...(a === 1 && geometry === 'axisymmetric' && { radial: true }),
    };
    const { at, ratio } = stretches?.[a ? 'y' : 'x'] ?? { at: from, ratio: 1 };
    return stretched(axis, typeof at === 'number' ? [at, at] : at, ratio);
  });
}
