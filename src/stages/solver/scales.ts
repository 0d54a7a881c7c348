/** The scales of a problem, read from its initial state. */
import type { Field } from '../../grid/field.js';
import type { Grid } from '../../grid/grid.js';
import { soundSpeed } from '../../physics/gas.js';
import { unitsNear, type Units } from '../../physics/units.js';

export interface Scales {
  units: Units;
  /** Seconds for a signal at the mean of |u| + a to cross the domain's longest side. */
  crossingTime: number;
}

export function scalesOf(field: Field, grid: Grid): Scales {
  const [rho, ux, uy, p] = (['rho', 'ux', 'uy', 'p'] as const).map((name) => field.quantity(name));
  const mean = (value: (cell: number) => number): number =>
    rho.reduce((sum, _, cell) => sum + value(cell), 0) / field.count;
  const length = Math.max(...grid.map(({ from, to }) => to - from));
  const density = mean((cell) => rho[cell]);
  const sound = soundSpeed(
    density,
    mean((cell) => p[cell]),
  ) as number;
  const signal = sound + mean((cell) => Math.hypot(ux[cell], uy[cell]));
  return { units: unitsNear({ density, speed: sound, length }), crossingTime: length / signal };
}
