/** Values with units, such as "2 cm" or "0.1 Torr". A bare number is in SI units. */
import { z } from 'zod';
import { numberOf } from './numbers.js';
import { describeValue, parse, refuse, spelled, type Parsed } from './parse.js';

/**
 * A unit is a power of ten, which moves the decimal point and so gives the very bits of the number
 * written in SI units, or else a factor and an offset.
 */
type Unit = number | { factor: number; offset?: number };

const TORR = 101325 / 760;
const DALTON = { factor: 1.6605390666e-27 };
const [DEGREE, RADIAN] = [0, { factor: 180 / Math.PI }];

const UNITS = {
  length: {
    m: 0,
    km: 3,
    cm: -2,
    mm: -3,
    um: -6,
    micron: -6,
    nm: -9,
    in: { factor: 0.0254 },
    ft: { factor: 0.3048 },
  },
  area: { m2: 0, cm2: -4, mm2: -6, nm2: -18, Å2: -20 },
  time: { s: 0, sec: 0, ms: -3, us: -6, ns: -9, min: { factor: 60 }, h: { factor: 3600 } },
  mass: {
    kg: 0,
    g: -3,
    u: DALTON,
    amu: DALTON,
    Da: DALTON,
    'g/mol': { factor: 1e-3 / 6.02214076e23 },
    'kg/mol': { factor: 1 / 6.02214076e23 },
  },
  temperature: {
    K: 0,
    kelvin: 0,
    C: { factor: 1, offset: 273.15 },
    F: { factor: 5 / 9, offset: 459.67 },
    eV: { factor: 11604.51812 },
  },
  pressure: {
    Pa: 0,
    uPa: -6,
    mPa: -3,
    hPa: 2,
    kPa: 3,
    MPa: 6,
    bar: 5,
    mbar: 2,
    ubar: -1,
    Torr: { factor: TORR },
    mTorr: { factor: TORR / 1000 },
    mmHg: { factor: 133.322387415 },
    atm: { factor: 101325 },
    psi: { factor: 6894.757293168 },
  },
  density: { 'kg/m3': 0, 'g/m3': -3, 'mg/m3': -6, 'g/cm3': 3, 'g/L': 0 },
  'number density': { '/m3': 0, '/cm3': 6 },
  speed: { 'm/s': 0, 'km/s': 3, 'cm/s': -2, 'mm/s': -3, 'km/h': { factor: 1 / 3.6 } },
  acceleration: { 'm/s2': 0, 'cm/s2': -2, 'km/s2': 3 },
  viscosity: { Pas: 0, mPas: -3, uPas: -6, cP: -3, 'Ns/m2': 0, 'kg/ms': 0 },
  /** Angles are in degrees. */
  angle: { deg: DEGREE, degrees: DEGREE, '°': DEGREE, rad: RADIAN },
} satisfies Record<string, Record<string, Unit>>;
export type Dimension = keyof typeof UNITS;

/** "kg m^-3", "kg·m⁻³" and "kg/m3" are one unit, and so are "°C" and "degC". */
const plainUnit = (unit: string): string =>
  unit
    .normalize('NFKC')
    .replace(/[\s^*·⋅.()]/g, '')
    .replace('μ', 'u')
    .replace('−', '-')
    .replace(/^(°|deg)(?=[CFK]$)/i, '')
    .replace(
      /(cm|m|s)-(\d)$/,
      (_, name: string, power: string) => `/${name}${power === '1' ? '' : power}`,
    )
    .replace(/^1\//, '/');

const WITH_UNIT =
  /^\s*([+\-−]?(?:\d+\.?\d*|\.\d+))(?:[ed]([+\-−]?\d+))?\s*([\p{L}°/].*|(?<=\s)1\/.*)$/iu;

/** Undefined if the text is not a number and a unit. */
export function inSI(text: string, dimension: Dimension): Parsed<number> | undefined {
  const [, digits, exponent = '0', written] = WITH_UNIT.exec(text) ?? [];
  if (!written || numberOf(text) !== undefined) return undefined;
  const [units, unit]: [Record<string, Unit>, string] = [UNITS[dimension], plainUnit(written)];
  // "mpa" could be either, and "Mm" is no millimetre.
  const alike = Object.keys(units).filter(
    (name) =>
      name.toLowerCase() === unit.toLowerCase() &&
      (/^m./.test(name) ? !/^M[a-z]|^MT/.test(unit) : true),
  );
  const name = Object.hasOwn(units, unit) ? unit : alike.length === 1 ? alike[0] : undefined;
  if (name === undefined)
    return refuse(
      `${describeValue(written.trim())} is no unit of ${dimension} here. Choose from: ${Object.keys(units).join(', ')}.`,
    );
  const found = units[name];
  const value = (shift: number): number =>
    numberOf(`${digits}e${(numberOf(exponent) as number) + shift}`) ?? Infinity;
  return {
    ok: true,
    value:
      typeof found === 'number' ? value(found) : (value(0) + (found.offset ?? 0)) * found.factor,
  };
}

/** A number of this dimension, with or without a unit. `schema` sees its SI value. */
export function measure(
  dimension: Dimension,
  schema: z.ZodNumber = z.number(),
): z.ZodType<number, number | string> {
  return spelled(
    (value) => {
      const converted = typeof value === 'string' ? inSI(value, dimension) : undefined;
      return converted?.ok === false ? converted : parse(schema, converted?.value ?? value);
    },
    [schema, z.string().regex(/^\s*[-+]?[\d.]/)],
  );
}

export const positiveMeasure = (dimension: Dimension): z.ZodType<number, number | string> =>
  measure(dimension, z.number().positive());
