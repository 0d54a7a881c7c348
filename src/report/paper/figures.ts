/** The paper's figures, in its order. */
import type { CurveFigure, Item, MapFigure, Section, Series } from '../content.js';
import { curves, profiles, RATIO, type Atlas, type Source } from '../figures.js';
import { closureCheck, history } from '../sections.js';
import { KNUDSEN_NUMBERS, METHODS, type Knudsen, type Method } from './cases.js';
import type { Runs } from './findings.js';

const NAMES: Record<Method, string> = {
  10: '10 moments',
  14: '14 moments',
  particles: 'particles',
};

export function paperSections(runs: Runs, atlas: Atlas): Section[] {
  const source = (kn: Knudsen, method: Method, name: string): Source => ({
    run: runs(kn, method),
    name,
    label: NAMES[method],
  });
  const map = (
    title: string,
    kn: Knudsen,
    methods: Method[],
    look: Partial<MapFigure>,
  ): MapFigure => ({
    ...(atlas.fields(
      `${title}, Kn = ${kn}`,
      methods.map((method) => source(kn, method, 'field')),
    ) as MapFigure),
    window: [
      [kn === 1 ? -3 : -2, 3],
      [methods.length > 1 ? -2 : 0, 2],
    ],
    ...look,
  });

  /** The 10-moment wake is so hot that it would flatten the other curves of temperature. */
  function lines(title: string, kn: Knudsen, sampler: string, quantities: string[]): CurveFigure[] {
    const figure = profiles(
      '',
      METHODS.map((method) => source(kn, method, sampler)),
    );
    figure.series[0].style = 'dashed';
    return quantities.map((quantity) => ({
      ...figure,
      quantity,
      title: `${title}, Kn = ${kn}`,
      logarithmic: quantity.startsWith('T'),
    }));
  }

  /** Over the solvers in turn, each value relative to the free stream's. */
  function probe(method: Method): CurveFigure {
    const run = runs(0.1, method);
    const histories = run
      .stagesWith('sampler/probe', '.csv')
      .map(([name]) => run.columns(`${name}.csv`) as Record<string, number[]>);
    const x = histories.reduce<number[]>(
      (all, { step }) => [...all, ...step.map((k) => k + (all.at(-1) ?? 0))],
      [],
    );
    const series = Object.entries({ rho: 'density', p: 'pressure', R: 'fourth moment R' }).map(
      ([name, label]): Series => ({
        label,
        x,
        style: 'line',
        values: {
          ratio: histories.flatMap((each) =>
            each[name].map((value) => value / histories[0][name][0]),
          ),
        },
      }),
    );
    return {
      ...curves(
        `${NAMES[method]} at x = −0.5 m, Kn = 0.1`,
        'Steps, on one grid after another',
        series,
        { ratio: 'Over the free stream’s' },
      ),
      logarithmic: true,
    };
  }

  const flow = (kn: Knudsen): Section => ({
    title: `Kn = ${kn}`,
    items: [
      ...(['10', '14'] as const).map((method) => map('Density', kn, [method, 'particles'], {})),
      ...lines('Along the axis', kn, 'axis', [RATIO, 'Txx', 'Tyy', 'Qx']),
      map('The fourth moment', kn, ['14'], { quantity: 'R' }),
      map('Its scaled gradient', kn, ['14'], { quantity: 'gradR', logarithmic: true }),
    ],
  });
  const distribution = (name: string, method: Method): Item => ({
    ...atlas.distribution(`In the ${name}: ${NAMES[method]}`, source(1, method, name)),
    ...(name === 'shock' && { logarithmic: true }),
  });
  return [
    ...KNUDSEN_NUMBERS.map(flow),
    {
      title: 'Distributions at Kn = 1',
      items: ['shock', 'wake'].flatMap((name) => [
        distribution(name, 'particles'),
        distribution(name, '14'),
      ]),
    },
    {
      title: 'Convergence',
      items: [
        ...KNUDSEN_NUMBERS.map((kn) =>
          history(`Particles, Kn = ${kn}`, source(kn, 'particles', 'fine')),
        ),
        probe('10'),
        probe('14'),
      ],
    },
    {
      title: 'Across the wake',
      items: KNUDSEN_NUMBERS.flatMap((kn) =>
        lines('At x = 1 m', kn, 'lateral', [RATIO, 'Txx', 'Tyy', 'Qx', 'Qy']),
      ),
    },
    {
      title: 'Beyond the paper',
      items: [
        ...(['10', '14'] as const).flatMap((method) =>
          KNUDSEN_NUMBERS.map((kn) =>
            map('Where not to trust the moments', kn, [method], { quantity: 'distrust' }),
          ),
        ),
        ...KNUDSEN_NUMBERS.map((kn) =>
          map('Where the closure is not hyperbolic', kn, ['14'], {
            quantity: 'imaginary',
            window: undefined,
          }),
        ),
        ...KNUDSEN_NUMBERS.map((kn) =>
          closureCheck(
            `Interpolated against exact closure on the axis, Kn = ${kn}`,
            source(kn, '14', 'closure'),
          ),
        ),
      ],
    },
  ];
}
