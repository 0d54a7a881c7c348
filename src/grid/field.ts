/** The state of a set of cells, in the one form that every stage reads. */
import { gasConstant, type Gas } from '../physics/gas.js';
import { MOMENT_COUNT } from '../physics/moments.js';

interface Quantity {
  label: string;
  unit: string;
  /** From the fourteen moments, and k_B/m. */
  of(m: Float64Array, gasConstant: number): number;
}

const stored = (label: string, unit: string, index: number): Quantity => ({
  label,
  unit,
  of: (m) => m[index],
});
const pressure = (m: Float64Array): number => (m[4] + m[7] + m[9]) / 3;
const temperature = (label: string, p: (m: Float64Array) => number): Quantity => ({
  label,
  unit: 'K',
  of: (m, R) => p(m) / (m[0] * R),
});

/** What samplers write, in the order of a CSV's columns. */
export const QUANTITIES = {
  rho: stored('Density', 'kg/m³', 0),
  ux: stored('Velocity x', 'm/s', 1),
  uy: stored('Velocity y', 'm/s', 2),
  uz: stored('Velocity z', 'm/s', 3),
  p: { label: 'Pressure', unit: 'Pa', of: pressure },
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
    return new Float64Array(this.count).map((_, cell) => quantity.of(this.moments(cell), R));
  }

  pick(cells: readonly number[]): Field {
    return Field.from(this.gas, cells.length, (k) => this.moments(cells[k]));
  }
}
