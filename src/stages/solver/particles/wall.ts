/** What happens when a particle meets a surface, and the tally of what the surface receives. */
import { less, or, type Scalar, type Vector } from '../../../kernels/expression.js';
import { math } from '../../../kernels/math.js';
import { when } from '../../../kernels/procedure/control.js';
import {
  floor,
  selectInt,
  toInt,
  type Int,
  type Variable,
} from '../../../kernels/procedure/values.js';
import { gasConstant as gasConstantOf } from '../../../physics/gas.js';
import type { Random } from '../../../physics/random.js';
import { dot } from '../../../physics/tensor.js';
import { ELEMENT } from './geometry.js';
import { LOAD_WORDS, type World } from './world.js';

/** The mass, momentum and energy of a particle of unit mass. */
export const carriedBy = (v: Vector): Vector => [1, ...v, math`${dot(v, v)} / 2`];

/** Adds in fixed point, which gives the same sum in any order, and which a GPU can do atomically. */
export function tally(world: World, element: Int, amounts: Vector): void {
  const record = world.loads.at(element);
  amounts.forEach((amount, k) => {
    if (amount === 0) return;
    const whole = floor(amount);
    const fraction = toInt(math`min((${amount} - ${whole}) * ${2 ** 21}, ${2 ** 21 - 1})`).times(
      2 ** 11,
    );
    const before = record.fetchAdd(2 * k + 1, fraction);
    const unsigned = (word: Int): Int => word.xor(2 ** 31);
    const carry = selectInt(unsigned(before.plus(fraction)).below(unsigned(before)), 1, 0);
    record.fetchAdd(2 * k, toInt(whole).plus(carry));
  });
}

/** The tallies of all partitions as numbers, five an element. */
export function sumTallies(parts: readonly Uint32Array[]): Float64Array {
  const sum = (word: number, read: (bits: number) => number): number =>
    parts.reduce((total, part) => total + read(part[word]), 0);
  return new Float64Array((5 * parts[0].length) / LOAD_WORDS).map(
    (_, k) => sum(2 * k, (bits) => bits | 0) + sum(2 * k + 1, (bits) => bits) / 2 ** 32,
  );
}

/** The same as one partition's tallies. */
export function mergeTallies(parts: readonly Uint32Array[]): Uint32Array {
  const sums = sumTallies(parts);
  return parts[0].map((_, word) => {
    const sum = sums[word >> 1];
    return word % 2 === 0 ? Math.floor(sum) : (sum - Math.floor(sum)) * 2 ** 32;
  });
}

interface Strike {
  element: Int;
  velocity: Variable<Vector>;
  weight: Scalar;
  random: Random;
}

export function strike(
  world: World,
  { element, velocity, weight, random }: Strike,
  { absorbed, grazed }: Record<'absorbed' | 'grazed', () => void>,
): void {
  const { surfaces, gas, units, setup } = world.arena;
  const gasConstant = gasConstantOf(setup.gas) / units.speed ** 2;
  const record = world.elements.at(element);
  const normal = [...record.reals(ELEMENT.normal, 2), 0];
  const [before, surface] = [velocity.get(), record.int(ELEMENT.surface)];

  const collide = (): void => {
    for (const reflect of new Set(surfaces.map((each) => each.reflect))) {
      const alike = surfaces.flatMap((each, number) => (each.reflect === reflect ? [number] : []));
      when(or(...alike.map((number) => surface.equals(number))), () => {
        const after = reflect?.({ velocity: before, normal, random, gas, gasConstant, units });
        const kept = after ? math`${carriedBy(before)} - ${carriedBy(after)}` : carriedBy(before);
        tally(world, element, math`${weight} * ${kept}`);
        if (after) velocity.set(after);
        else absorbed();
      });
    }
  };
  when(less(dot(before, normal), 0), collide, grazed);
}
