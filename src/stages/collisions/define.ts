import type { z } from 'zod';
import { add, type Scalar, type Vector } from '../../kernels/expression.js';
import { math } from '../../kernels/math.js';
import { repeat } from '../../kernels/procedure/control.js';
import { vectorVariable, type Int, type Whole } from '../../kernels/procedure/values.js';
import type { Gas } from '../../physics/gas.js';
import type { Random } from '../../physics/random.js';
import {
  dot,
  isotropic,
  packTensor,
  tensor,
  unpackTensor,
  type Tensor,
} from '../../physics/tensor.js';
import { Definition } from '../../schemas/definition.js';
import type { Header, NoOptions, OptionsOf } from '../../schemas/definition.js';
import { blaming } from '../blame.js';
import type { StepContext } from '../step-context.js';

/** The particles of one cell or sub-cell, numbered from 0. */
export interface Swarm {
  count: Int;
  velocity: (particle: Whole) => Vector;
}

/** There are at least two particles. All values are in scaled units. */
export interface CollisionInput extends Swarm, Pick<StepContext, 'gas' | 'units'> {
  /** The density that each particle stands for. */
  densityEach: Scalar;
  dt: Scalar;
  random: Random;
  setVelocity: (particle: Whole, velocity: Vector) => void;
}

export interface Collisions {
  /** A cell is split only into sub-cells that would each hold this many particles. */
  fewest: number;
  collide(input: CollisionInput): void;
  /** Why it cannot work with this gas, if it cannot. */
  objection?(gas: Gas): string | undefined;
}

/** Collisions: a procedure that changes the velocities of one cell's particles over `dt`. */
export function defineCollisions<
  const Name extends string,
  Shape extends z.ZodRawShape = NoOptions,
>(
  header: Header<Name, Shape, { fewest?: number }>,
  collide: (input: CollisionInput, options: OptionsOf<Shape>) => void,
  objection?: (gas: Gas, options: OptionsOf<Shape>) => string | undefined,
): Definition<'collisions', Collisions, Name, Shape> {
  const { fewest = 20 } = typeof header === 'string' ? {} : header;
  return new Definition('collisions', header, (options, self) => ({
    fewest,
    collide: (input) => blaming(self, () => collide(input, options)),
    objection: (gas) => objection?.(gas, options),
  }));
}

/** Σ term(velocity) over the particles. */
export function sumOver(
  { count, velocity }: Swarm,
  length: number,
  term: (v: Vector) => Vector,
): Vector {
  const sums = vectorVariable(new Array<number>(length).fill(0));
  repeat(0, count, (k) => sums.set(math`${sums.get()} + ${term(velocity(k))}`));
  return sums.get();
}

/**
 * The mean velocity, and the covariance P/ρ about it, or only its isotropic part. The sums are taken
 * about the first particle, so that a fast stream does not cancel away its own temperature.
 */
export function meanState(swarm: Swarm, whole: boolean): { u: Vector; theta: Tensor } {
  const origin = swarm.velocity(0);
  const second = (c: Vector): Vector =>
    whole ? packTensor(tensor((i, j) => math`${c[i]} * ${c[j]}`)) : [dot(c, c)];
  const sums = sumOver(swarm, whole ? 9 : 4, (v) => {
    const c = math`${v} - ${origin}`;
    return [...c, ...second(c)];
  });
  const means = math`${sums} * (1 / ${swarm.count.toReal()})`;
  const offset = means.slice(0, 3);
  const central = math`${means.slice(3)} - ${second(offset)}`;
  return {
    u: origin.map((component, i) => add(component, offset[i])),
    theta: whole ? unpackTensor(central) : isotropic(math`max(${central[0]} / 3, 0)`),
  };
}
