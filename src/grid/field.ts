/** The state of a set of cells, in the one form that every stage reads. */
import { add, div, less, mul, select, type Scalar, type Vector } from '../kernels/expression.js';
import { gasConstant, type Gas } from '../physics/gas.js';
import { MOMENT_COUNT, MOMENT_VARIABLES, type Variable } from '../physics/moments.js';

interface Quantity extends Pick<Variable, 'density' | 'speed'> {
  label: string;
  unit: string;
  /** From the fourteen moments, and k_B/m. */
  of(m: Vector, gasConstant: number): Scalar;
}

const stored = (label: string, unit: string, index: number): Quantity => ({
  ...MOMENT_VARIABLES[index],
  label,
  unit,
  of: (m) => m[index],
});
const pressure = (m: Vector): Scalar => div(add(m[4], m[7], m[9]), 3);

/** It is 0 where there is no gas. */
const temperature = (label: string, p: (m: Vector) => Scalar): Quantity => ({
  label,
  unit: 'K',
  density: 0,
  speed: 2,
  of: (m, R) => select(less(0, m[0]), div(p(m), mul(m[0], R)), 0),
});

/** What samplers write, in the order of a CSV's columns. */
export const QUANTITIES = {
  rho: stored('Density', 'kg/m³', 0),
  ux: stored('Velocity x', 'm/s', 1),
  uy: stored('Velocity y', 'm/s', 2),
  uz: stored('Velocity z', 'm/s', 3),
  p: { label: 'Pressure', unit: 'Pa', density: 1, speed: 2, of: pressure },
  T: temperature('Temperature', pressure),
  Txx: temperature('Temperature xx', (m) => m[4]),
  Tyy: temperature('Temperature yy', (m) => m[7]),
  Tzz: temperature('Temperature zz', (m) => m[9]),
  Pxy: stored('Shear stress xy', 'Pa', 5),
  Qx: stored('Twice the heat flux, x', 'W/m²', 10),
  Qy: stored('Twice the heat flux, y', 'W/m²', 11),
  R: stored('Fourth moment R', 'kg·m/s⁴', 13),
} satisfies Record<string, Quantity>;

export type QuantityName = keyof typeof QUANTITIES;
export const QUANTITY_NAMES = Object.keys(QUANTITIES) as QuantityName[];

/** Fourteen moments a cell, in SI units: ρ, u (3), P (xx, xy, xz, yy, yz, zz), Q (3), R. */
export class Field {
  readonly data: Float64Array;
  /** From averaged particles: one standard error of each quantity, in their order, for each cell. */
  errors?: Float64Array;
  /** From particles: Q_ijk, R_ijkk and S_ijjkk, for each cell. */
  closing?: Float64Array;

  constructor(
    readonly gas: Gas,
    readonly count: number,
  ) {
    this.data = new Float64Array(count * MOMENT_COUNT);
  }

  static from(gas: Gas, count: number, momentsOf: (cell: number) => ArrayLike<number>): Field {
    const field = new Field(gas, count);
    for (let cell = 0; cell < count; cell++) field.data.set(momentsOf(cell), cell * MOMENT_COUNT);
    return field;
  }

  /** A view of one cell's moments. */
  moments(cell: number): Float64Array {
    return this.data.subarray(cell * MOMENT_COUNT, (cell + 1) * MOMENT_COUNT);
  }

  /** One value a cell. */
  quantity(name: QuantityName): Float64Array {
    const quantity: Quantity = QUANTITIES[name];
    const R = gasConstant(this.gas);
    return new Float64Array(this.count).map(
      (_, cell) => quantity.of(this.moments(cell) as unknown as Vector, R) as number,
    );
  }

  /** One standard error a cell, if the field is an average over particles. */
  error(name: QuantityName): Float64Array | undefined {
    const [{ errors }, k] = [this, QUANTITY_NAMES.indexOf(name)];
    return (
      errors &&
      new Float64Array(this.count).map((_, cell) => errors[cell * QUANTITY_NAMES.length + k])
    );
  }

  pick(cells: readonly number[]): Field {
    const picked = Field.from(this.gas, cells.length, (k) => this.moments(cells[k]));
    for (const part of ['errors', 'closing'] as const) {
      const values = this[part];
      if (!values) continue;
      const width = values.length / this.count;
      picked[part] = new Float64Array(cells.length * width).map(
        (_, k) => values[cells[Math.floor(k / width)] * width + (k % width)],
      );
    }
    return picked;
  }
}
