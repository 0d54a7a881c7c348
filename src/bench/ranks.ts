/** `rarefy bench ranks`: two MPI ranks beside two workers, and what an exchange costs. Each turn is a whole run. */
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../errors.js';
import { table } from '../io/table.js';
import { exampleFile } from '../pipeline/case/examples.js';
import type { Summary } from '../schemas/summary.js';
import { median, medianRatio, race, type Contestant } from './race.js';

const MAIN = fileURLToPath(new URL('../cli/main.js', import.meta.url));

/** The case, and what makes it a benchmark. */
type Job = [name: string, ...set: string[]];

const moments = (cells: number[], steps: number, ...more: string[]): Job => [
  'plate-14-kn0.1',
  `domain.cells=[${cells.join()}]`,
  `stages.coarse.until={steps: ${Math.min(steps, 300)}}`,
  `stages.fine.until={steps: ${steps}}`,
  'stages.fine.timeStep=local',
  ...more,
];
const PARTICLES: Job = [
  'plate-particles-kn0.1',
  'stages.fine.until={steps: 200}',
  'stages.fine.average=null',
];

/** Strips of this many columns and four rows a rank are mostly exchange. */
const STRIP_COLUMNS = [32, 1024];

export async function ranksBench(rounds: number, launcher: string): Promise<string[]> {
  const out = await mkdtemp(join(tmpdir(), 'rarefy-'));
  /** Its rate is in updates a second. */
  const contestant = (
    [name, ...set]: Job,
    on: { ranks: number } | { workers: number },
  ): Contestant => ({
    async turn() {
      const flags = [...set, 'stages.axis=null', 'stages.field=null'].flatMap((text) => [
        '--set',
        text,
      ]);
      const own = [
        process.execPath,
        MAIN,
        'run',
        exampleFile(name),
        '--out',
        out,
        '--force',
        '--no-checkpoints',
        '--backend',
        'native',
        ...flags,
      ];
      const [command, ...rest] =
        'ranks' in on
          ? [...launcher.trim().split(/\s+/), '-np', `${on.ranks}`, ...own]
          : [...own, '--workers', `${on.workers}`];
      await promisify(execFile)(command, rest).catch((error: unknown) => {
        throw new InputError(`a run failed: ${messageOf(error)}`);
      });
      const { fine } = (JSON.parse(await readFile(join(out, 'summary.json'), 'utf8')) as Summary)
        .stages;
      return { rate: fine.cellUpdatesPerSecond ?? (fine.particleStepsPerSecond as number) };
    },
  });
  const jobs = {
    'moment14, 360 × 120 cells': moments([360, 120], 2500),
    'particles, bgk': PARTICLES,
  };
  const strip = (columns: number, rows: number): Job =>
    moments(
      [columns, rows],
      Math.round(1e7 / (columns + 476)),
      'bodies.plate=null',
      'boundaries.plate=null',
    );
  const strips = STRIP_COLUMNS.flatMap((columns) => [
    contestant(strip(columns, 4), { workers: 1 }),
    contestant(strip(columns, 8), { ranks: 2 }),
  ]);
  const pairs = Object.values(jobs).flatMap((job) => [
    contestant(job, { workers: 2 }),
    contestant(job, { ranks: 2 }),
  ]);
  const rates = await race([...pairs, ...strips], rounds).finally(() =>
    rm(out, { recursive: true }),
  );

  const millions = (values: number[]): string => (median(values) / 1e6).toFixed(1);
  const exchanges = STRIP_COLUMNS.map((columns, k) => {
    const [alone, together] = rates.slice(pairs.length + 2 * k);
    const seconds = median(
      together.map((rate, round) => (8 * columns) / rate - (4 * columns) / alone[round]),
    );
    return `A step's exchange between two ranks, with rows of ${columns} cells: ${(1e6 * seconds).toFixed(1)} µs.`;
  });
  return [
    'Million updates a second, on native.',
    ...table(
      [
        ['case', '2 workers', '2 ranks', 'ratio'],
        ...Object.keys(jobs).map((name, k) => [
          name,
          millions(rates[2 * k]),
          millions(rates[2 * k + 1]),
          medianRatio(rates[2 * k + 1], rates[2 * k]).toFixed(2),
        ]),
      ],
      1,
    ),
    ...exchanges,
  ];
}
