/** Free flight. Most particles hop straight to their new cell; the rest are followed cell by cell. */
import { abs, and, less, max, mul, not, or, select, sub } from '../../../kernels/expression.js';
import type { Condition, Scalar, Vector } from '../../../kernels/expression.js';
import { math } from '../../../kernels/math.js';
import { leaveIf, loop, repeat, when, whenRarely } from '../../../kernels/procedure/control.js';
import {
  computeNow,
  floor,
  intVariable,
  realVariable,
  selectInt,
  toInt,
} from '../../../kernels/procedure/values.js';
import {
  vectorVariable,
  type Int,
  type Pointer,
  type Variable,
  type Whole,
} from '../../../kernels/procedure/values.js';
import type { Random } from '../../../physics/random.js';
import { dot } from '../../../physics/tensor.js';
import { CELL, SKIN, STRIP, WALL } from './geometry.js';
import type { Particle } from './memory.js';
import { strike } from './wall.js';
import { ALARMS, type World } from './world.js';

/** A particle that has bounced this often waits for the next step, and is counted as a repair. */
const MOST_LEGS = 1000;

/** No gas crosses this many cells in a step, and f32 could not follow it. */
const LONGEST_FLIGHT = 1e6;

const NEVER = 1e30;

/**
 * The displacement in the plane after some time, and the velocity then. About an axis, the particle
 * leaves the plane and is turned back into it; `radius` is where it starts.
 */
function drift(
  { arena }: World,
  radius: () => Scalar,
  [vx, vy, vz]: Vector,
  time: Scalar,
): { by: Vector; velocity: Vector } {
  const [dx, dy, dz] = math`${[vx, vy, vz]} * ${time}`;
  if (!arena.plane[1].radial)
    return { by: [dx, arena.grid.length > 1 ? dy : 0], velocity: [vx, vy, vz] };
  const r = radius();
  const next = math`sqrt(max((${r} + ${dy})^2 + ${dz}^2, 1e-30))`;
  const [cos, sin] = math`${[math`${r} + ${dy}`, dz]} * (1 / ${next})`;
  return {
    by: [dx, math`(${dy} * (2 * ${r} + ${dy}) + ${dz}^2) / (${r} + ${next})`],
    velocity: [vx, math`${cos} * ${vy} + ${sin} * ${vz}`, math`${cos} * ${vz} - ${sin} * ${vy}`],
  };
}

/** For the particles of one cell: where each would be after dt, and whether nothing is in the way. */
export function hopper(
  world: World,
  cell: Int,
  dt: Scalar,
): (from: Omit<Particle, 'cell'>) => { clear: Condition; to: Particle } {
  const { plane, grid } = world.arena;
  const strips = world.stripsOf(cell);
  const inverse = strips.map((strip) => strip.real(STRIP.inverseWidth));
  const reach = math`${world.cells.at(cell).real(CELL.reach)} + 0.5`;
  // Where the next cell has another width or weight, only a particle that stays can hop.
  const limits = plane.map(({ faces, radial }) =>
    faces || radial ? math`min(${reach}, 0.5)` : reach,
  );
  const radial = plane[1].radial;
  const lower = radial ? strips[1].real(STRIP.lower) : 0;
  const scales = radial ? inverse : math`${inverse} * ${dt}`;
  computeNow(...limits, ...scales);

  return ({ position, velocity }) => {
    const flown = drift(
      world,
      () => math`${lower} + ${position[1]} / ${inverse[1]}`,
      velocity,
      radial ? dt : 1,
    );
    const ends = math`${position} + ${flown.by} * ${scales}`;
    const [i, j] = ends.map((end, a) => (a < grid.length ? floor(end) : 0));
    return {
      clear: and(less(abs(i), limits[0]), grid.length > 1 ? less(abs(j), limits[1]) : true),
      to: {
        cell: cell.plus(toInt(math`${i} + ${plane[0].cells} * ${j}`)),
        position: math`${ends} - ${[i, j]}`,
        velocity: flown.velocity,
      },
    };
  };
}

/**
 * The first wall of a cell that a path meets before the part `limit` of it. A wall is a box one skin
 * thick, in front of its element and a little longer, so rounding leaves no gap between two.
 */
function firstWall(
  world: World,
  cell: Int,
  [x, y]: Vector,
  [dx, dy]: Vector,
  limit: Scalar,
  hit: Variable<Int, Whole>,
): Scalar {
  const nearest = realVariable(limit);
  const record = world.cells.at(cell);
  repeat(record.int(CELL.walls), record.int(CELL.walls + 1), (k) => {
    const wall = world.walls.at(k);
    const [a, b, c] = wall.reals(WALL.line, 3);
    const closing = math`-(${a} * ${dx} + ${b} * ${dy})`;
    when(less(1e-20, closing), () => {
      const gap = math`${a} * ${x} + ${b} * ${y} - ${c}`;
      const sliding = math`${a} * ${dy} - ${b} * ${dx}`;
      const speed = select(less(abs(sliding), 1e-20), 1e-20, sliding);
      const [first, second] =
        math`(${wall.reals(WALL.extent, 2)} - (${a} * ${y} - ${b} * ${x})) / ${speed}`;
      const enters = math`max((${gap} - ${SKIN}) / ${closing}, min(${first}, ${second}), 0)`;
      const leaves = math`min(${gap} / ${closing}, max(${first}, ${second}), ${nearest.get()})`;
      when(not(less(leaves, enters)), () => {
        nearest.set(enters);
        hit.set(wall.int(WALL.element));
      });
    });
  });
  return nearest.get();
}

interface Traveller {
  indices: Variable<Int, Whole>[];
  position: Variable<Vector>;
}

const cellOf = ({ arena }: World, { indices }: Traveller): Int =>
  indices[1].get().times(arena.plane[0].cells).plus(indices[0].get());

/** Moves along a straight path until it ends or meets a wall. Gives the part of it that was covered. */
function follow(world: World, traveller: Traveller, by: Vector, hit: Variable<Int, Whole>): Scalar {
  const { plane, setup } = world.arena;
  const { indices, position } = traveller;
  const covered = realVariable(0);
  loop(() => {
    const from = position.get();
    const path = by.map((length, a) =>
      mul(length, world.strips[a].at(indices[a].get()).real(STRIP.inverseWidth)),
    );
    const toFace = path.map((d, a) =>
      select(
        less(abs(d), 1e-20),
        NEVER,
        math`${select(less(0, d), sub(1, from[a]), from[a])} / max(abs(${d}), 1e-20)`,
      ),
    );
    const [exit, rest] = [math`min(${toFace[0]}, ${toFace[1]})`, max(sub(1, covered.get()), 0)];
    const part = firstWall(
      world,
      cellOf(world, traveller),
      from,
      path,
      math`min(${exit}, ${rest})`,
      hit,
    );
    const reached = math`max(min(${from} + ${path} * ${part}, 1), 0)`;
    position.set(reached);
    covered.set(math`${covered.get()} + ${part}`);
    leaveIf(or(not(hit.get().below(0)), not(less(exit, rest))));

    const cross = (a: number) => (): void => {
      const [forward, { cells }] = [less(0, path[a]), plane[a]];
      const next = indices[a].get().plus(selectInt(forward, 1, -1));
      const outside = or(next.below(0), next.equals(cells));
      // Only the axis of an axisymmetric flow has no wall, and only rounding can cross it.
      if (!setup.boundaries[a ? 'top' : 'left']?.wraps) leaveIf(outside);
      indices[a].set(selectInt(outside, selectInt(forward, 0, cells - 1), next));
      position.set(reached.with(a, select(forward, 0, 1)));
    };
    when(less(toFace[1], toFace[0]), cross(1), cross(0));
  });
  return covered.get();
}

/** Flies a particle for some time, through any bounces, and gives `arrive` whatever is left of it. */
export function travel(
  world: World,
  start: Particle,
  time: Scalar,
  random: Random,
  arrive: (particle: Particle) => void,
): void {
  const { plane } = world.arena;
  const alarms = world.alarms.at();
  const traveller = {
    indices: world.indicesOf(start.cell).map(intVariable),
    position: vectorVariable(start.position),
  };
  const [column, row] = [0, 1].map(
    (a) => (): Pointer => world.strips[a].at(traveller.indices[a].get()),
  );
  const weight = row().real(STRIP.weight);
  const velocity = vectorVariable(start.velocity);
  const [left, leg, copies, legs] = [
    realVariable(time),
    realVariable(time),
    intVariable(1),
    intVariable(0),
  ];

  loop(() => {
    const [v, span] = [velocity.get(), leg.get()];
    const cellsCrossed = math`sqrt(${dot(v, v)}) * ${span} * max(${column().real(STRIP.inverseWidth)}, ${row().real(STRIP.inverseWidth)})`;
    whenRarely(not(less(cellsCrossed, LONGEST_FLIGHT)), () => {
      alarms.setInt(ALARMS.brokenCell, start.cell.plus(1));
      copies.set(0);
      leaveIf(true);
    });
    const radius = plane[1].radial
      ? math`${row().real(STRIP.lower)} + ${traveller.position.get()[1]} / ${row().real(STRIP.inverseWidth)}`
      : 0;
    const { by } = drift(world, () => radius, v, span);
    computeNow(...by);
    const hit = intVariable(-1);
    const covered = follow(world, traveller, by, hit);
    const missed = hit.get().below(0);
    const spent = select(missed, span, mul(span, covered));
    velocity.set(drift(world, () => radius, v, spent).velocity);
    left.set(sub(left.get(), spent));
    leg.set(left.get());
    when(not(missed), () =>
      strike(
        world,
        { element: hit.get(), velocity, weight, random },
        {
          absorbed: () => copies.set(0),
          // About an axis the path is a chord, which can meet a wall that the true one has yet to reach.
          grazed: () => leg.set(math`min(${span} / 2, ${left.get()})`),
        },
      ),
    );
    leaveIf(or(copies.get().equals(0), not(less(0, left.get()))));
    legs.set(legs.get().plus(1));
    whenRarely(legs.get().equals(MOST_LEGS), () => {
      alarms.fetchAdd(ALARMS.stalls, 1);
      leaveIf(true);
    });
  });

  if (plane[1].radial) {
    // A particle that changes weight is copied or dropped, so that the mean mass stays.
    const ratio = math`${weight} / ${row().real(STRIP.weight)}`;
    const changed = less(1e-6, abs(sub(ratio, 1)));
    when(changed, () =>
      copies.set(copies.get().times(toInt(floor(math`${ratio} + ${random.uniform()}`)))),
    );
  }
  const particle = {
    cell: cellOf(world, traveller),
    position: traveller.position.get(),
    velocity: velocity.get(),
  };
  repeat(0, copies.get(), () => arrive(particle));
}
