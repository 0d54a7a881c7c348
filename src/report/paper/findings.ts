/** The paper's findings, each as a test of the computed results. */
import type { StoredRun } from '../stored-run.js';
import { KNUDSEN_NUMBERS, type Knudsen, type Method } from './cases.js';

export type Runs = (kn: Knudsen, method: Method) => StoredRun;

export interface Finding {
  claim: string;
  measured: string;
  criterion: string;
  reproduced: boolean;
}

type Line = Record<string, number[]>;

/** `rho` is over the free stream's. */
function lineOf(run: StoredRun, sampler: string): Line {
  const columns = run.columns(`${sampler}.csv`) as Line;
  return { ...columns, rho: columns.rho.map((rho) => rho / (run.streamDensity as number)) };
}

const upstream = (line: Line): Line =>
  Object.fromEntries(
    Object.entries(line).map(([name, values]) => [name, values.filter((_, k) => line.x[k] < 0)]),
  );
const placeOfMost = (values: readonly number[]): number => values.indexOf(Math.max(...values));
const f = (value: number, digits = 3): string =>
  `${Number(value.toPrecision(digits))}`.replace('-', '−');

function interpolated(xs: readonly number[], values: readonly number[], x: number): number {
  const k = Math.max(
    xs.findIndex((each) => each >= x),
    1,
  );
  return values[k - 1] + ((values[k] - values[k - 1]) * (x - xs[k - 1])) / (xs[k] - xs[k - 1]);
}

/** A discontinuity is smeared over about this many metres at the default resolution. */
const SPAN = 0.05;

/** The largest rise of T_xx over that span ahead of the plate, as a part of its peak, and where it is. */
function steepest(axis: Line): { rise: number; at: number } {
  const { x, Txx } = upstream(axis);
  const rises = x
    .filter((at) => at + SPAN < x[x.length - 1])
    .map((at, k) => interpolated(x, Txx, at + SPAN) - Txx[k]);
  return { rise: Math.max(...rises) / Math.max(...Txx), at: x[placeOfMost(rises)] + SPAN / 2 };
}

function shocks(runs: Runs): Finding[] {
  const of = (kn: Knudsen, method: Method): ReturnType<typeof steepest> =>
    steepest(lineOf(runs(kn, method), 'axis'));
  const percent = ({ rise }: { rise: number }): string => `${f(100 * rise, 2)}%`;
  const [ten, kinetic] = [of(0.1, '10'), of(0.1, 'particles')];
  const densest = (method: Method): number => {
    const { x, rho } = upstream(lineOf(runs(1, method), 'axis'));
    return x[placeOfMost(rho)];
  };
  const { x, rho } = lineOf(runs(1, '14'), 'axis');
  const past = rho.findIndex((value) => value >= 2);
  const doubled = past > 0 ? interpolated(rho.slice(past - 1), x.slice(past - 1), 2) : NaN;
  return [
    {
      claim: '10 moments, Kn = 0.1: a sub-shock near x = −0.8 m',
      measured: `T_xx rises by ${percent(ten)} of its peak within 5 cm at x = ${f(ten.at)} m; with particles, by at most ${percent(kinetic)}`,
      criterion: 'Within 0.1 m of there, and over twice as steep as with particles',
      reproduced: Math.abs(ten.at + 0.8) < 0.1 && ten.rise > 2 * kinetic.rise,
    },
    {
      claim: '10 moments, Kn = 1: the density maximum is detached from the plate',
      measured: `It is at x = ${f(densest('10'))} m; with particles, at ${f(densest('particles'))} m`,
      criterion: 'Over 0.25 m ahead of the plate, where that of the particles is not',
      reproduced: densest('10') < -0.25 && densest('particles') > -0.25,
    },
    ...KNUDSEN_NUMBERS.map((kn) => ({
      claim: `14 moments, Kn = ${kn}: the shock is smooth`,
      measured: `T_xx rises by at most ${percent(of(kn, '14'))} within 5 cm; with particles by ${percent(of(kn, 'particles'))}, and with 10 moments by ${percent(of(kn, '10'))}`,
      criterion: 'Less than twice as steep as with particles',
      reproduced: of(kn, '14').rise < 2 * of(kn, 'particles').rise,
    })),
    {
      claim: '14 moments, Kn = 1: ρ/ρ∞ = 2 at x = −0.8186 m',
      measured: `At x = ${f(doubled, 4)} m`,
      criterion: 'Within 0.025 m',
      reproduced: Math.abs(doubled + 0.8186) < 0.025,
    },
  ];
}

function wakes(runs: Runs): Finding[] {
  function atOneMetre(kn: Knudsen, method: Method): { rho: number; T: number; text: string } {
    const axis = lineOf(runs(kn, method), 'axis');
    const [rho, T] = [axis.rho, axis.T].map((values) => interpolated(axis.x, values, 1));
    return { rho, T, text: `ρ/ρ∞ = ${f(rho)} and T = ${f(T)} K` };
  }
  /** The density on the axis over the least beside it, and how far out that least is. */
  function layer(method: Method): { excess: number; width: number } {
    const { y, rho } = lineOf(runs(1, method), 'lateral');
    const least = placeOfMost(rho.map((value) => -value));
    return { excess: rho[0] / rho[least] - 1, width: y[least] };
  }
  const [fourteen, kinetic, dense, smooth] = [
    atOneMetre(0.1, '14'),
    atOneMetre(0.1, 'particles'),
    layer('14'),
    layer('particles'),
  ];
  return [
    ...KNUDSEN_NUMBERS.map((kn) => {
      const [ten, particles] = [atOneMetre(kn, '10'), atOneMetre(kn, 'particles')];
      return {
        claim: `10 moments, Kn = ${kn}: the wake is empty and overheated`,
        measured: `At x = 1 m, ${ten.text}: ${f(ten.rho / particles.rho, 2)} and ${f(ten.T / particles.T, 2)} times the particles’`,
        criterion: 'Under a third of their density, and over three times their temperature',
        reproduced: ten.rho < particles.rho / 3 && ten.T > 3 * particles.T,
      };
    }),
    {
      claim: '14 moments, Kn = 0.1: the wake refills',
      measured: `At x = 1 m, ${fourteen.text}; with particles, ${kinetic.text}`,
      criterion: 'Within 20% of the particles’ density',
      reproduced: Math.abs(fourteen.rho / kinetic.rho - 1) < 0.2,
    },
    {
      claim: '14 moments, Kn = 1: a thin dense layer lies on the axis of the wake',
      measured: `At x = 1 m the axis is ${f(100 * dense.excess, 2)}% denser than the gas at y = ${f(dense.width, 2)} m; with particles, it exceeds the least density by ${f(100 * smooth.excess, 2)}%`,
      criterion: 'Over 5% denser within 0.25 m, where with particles it is not',
      reproduced: dense.excess > 0.05 && dense.width < 0.25 && smooth.excess < 0.05,
    },
  ];
}

function distributions(runs: Runs): Finding[] {
  const peaksOf = (method: Method): number[] =>
    (runs(1, method).json<{ peaks?: { at: number[] }[] }>('wake.json').peaks ?? []).map(
      ({ at }) => at[1],
    );
  const [kinetic, fourteen] = [peaksOf('particles'), peaksOf('14')];
  const text = (peaks: number[]): string =>
    `${peaks.length} ${peaks.length === 1 ? 'peak' : 'peaks'}, at c*_y = ${peaks.map((c) => f(c, 2)).join(' and ')}`;
  return [
    {
      claim:
        'Kn = 1: the distribution in the wake has two peaks with particles, and one with 14 moments',
      measured: `Particles have ${text(kinetic)}; 14 moments have ${text(fourteen)}`,
      criterion: 'Two on opposite sides of the axis, and one',
      reproduced: kinetic.length === 2 && kinetic[0] * kinetic[1] < 0 && fourteen.length === 1,
    },
  ];
}

export const findingsOf = (runs: Runs): Finding[] => [
  ...shocks(runs),
  ...wakes(runs),
  ...distributions(runs),
];
