/** The laws of a flux and a limiter together, on the middle one of five cells. */
import fc from 'fast-check';
import { math } from '../../kernels/math.js';
import { faceState, type Flux } from '../../stages/flux/define.js';
import { guard, reconstruct, type Limiter } from '../../stages/limiter/define.js';
import { REGIMES, states, statesWithin, type State } from '../arbitraries.js';
import { law, type Law } from '../law.js';
import { compiled, type Numbers, type Rig, type Subject } from '../rig.js';
import { mirrorIn } from '../transforms.js';
import { COURANT_LIMIT } from './flux.js';

type Given = Subject<{ flux: Flux; limiter: Limiter }>;

/** Each half of a cell is stepped as a cell of its own, so the limit is half that of first order. */
const cflOf = (rig: Rig): number => Math.min(rig.context.cfl, COURANT_LIMIT / 2);

function stepper({ stage: { flux, limiter }, rig }: Given): (...cells: Numbers[]) => number[] {
  const { model, size, context } = rig;
  return compiled(new Array<number>(5).fill(size), (...cells) => {
    const faces = [1, 2, 3].flatMap((k) =>
      reconstruct(limiter, cells.slice(k - 1, k + 2)).map((face) =>
        faceState(model, guard(model, face, cells[k]).W, 0),
      ),
    );
    const [lower, upper] = [1, 3].map((k) =>
      flux({ ...context, left: faces[k], right: faces[k + 1], axis: 0 }),
    );
    const fastest = faces
      .slice(1, 5)
      .map((face) => face.fastestWave)
      .reduce((a, b) => math`max(${a}, ${b})`);
    return model.addConserved(cells[2], math`${cflOf(rig)} / ${fastest} * (${lower} - ${upper})`);
  });
}

function schemeLaw(
  name: string,
  statement: string,
  cells: fc.Arbitrary<State>,
  check: (
    rig: Rig,
    step: (...cells: Numbers[]) => number[],
    cells: Numbers[],
  ) => string | undefined | false,
): Law<Given> {
  return law(name, statement, fc.tuple(cells, cells, cells, cells, cells), (given: Given) => {
    const [{ rig }, step] = [given, stepper(given)];
    return (all) => {
      const row = all.map(rig.primitiveOf);
      return rig.report(
        check(rig, step, row),
        Object.fromEntries(row.map((W, k) => [`cell ${k - 2}`, W])),
        `after one step of cell 0 at cfl ${cflOf(rig)}`,
      );
    };
  });
}

export const schemeLaws = [
  schemeLaw('mirror', 'a mirrored row takes the mirrored step', states, (rig, step, row) => {
    const mirrored = (W: Numbers): number[] => rig.turn(mirrorIn(0), W);
    return rig.mismatch(
      'conserved',
      rig.conserved(mirrored(step(...row.map(mirrored).reverse()))),
      rig.conserved(step(...row)),
      row,
    );
  }),
  schemeLaw(
    'realizability',
    'a step keeps rough, subsonic states realizable',
    statesWithin(REGIMES.mild),
    (rig, step, row) => {
      const after = step(...row);
      return rig.flaw((rig.model.repair?.(after).state ?? after) as number[]);
    },
  ),
];
