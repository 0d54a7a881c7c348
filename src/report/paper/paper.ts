/** Reproduces Boccelli, Parodi, Magin and McDonald: six runs, and one report. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { CHECKPOINTS } from '../../pipeline/restart/store.js';
import { run, type RunOptions } from '../../pipeline/run.js';
import type { Section } from '../content.js';
import { Atlas } from '../figures.js';
import { writeReport } from '../report.js';
import { runSection } from '../sections.js';
import { StoredRun } from '../stored-run.js';
import { folderOf, KNUDSEN_NUMBERS, METHODS, paperCase, type Resolution } from './cases.js';
import { paperSections } from './figures.js';
import { findingsOf, type Finding, type Runs } from './findings.js';
import { scoreTrust, WRONG } from '../../study/trust-score.js';

export interface PaperOptions extends Omit<RunOptions, 'resume'>, Resolution {
  out: string;
  onRun?: (label: string) => void;
}

const SOURCE =
  'The figures and findings are those of Boccelli, Parodi, Magin and McDonald, “Modelling high-Mach-number rarefied crossflows past a flat plate using the maximum-entropy moment method”. Every value here was computed by these runs: Mach 10 argon at 300 K, past a specular plate 1 m long.';

function findingsSection(findings: readonly Finding[]): Section {
  const rows = findings.map(({ claim, measured, criterion, reproduced }) => [
    claim,
    measured,
    criterion,
    reproduced ? 'Reproduced' : 'NOT REPRODUCED',
  ]);
  const title = `${findings.filter(({ reproduced }) => reproduced).length} of ${findings.length} reproduce`;
  return {
    title: 'Findings',
    items: [
      { kind: 'note', text: SOURCE },
      {
        kind: 'table',
        title,
        rows: [['The paper finds', 'Measured', 'Criterion', 'Verdict'], ...rows],
      },
    ],
  };
}

function trustSection(runs: Runs): Section {
  const rows = (['14', '10'] as const).flatMap((method) =>
    KNUDSEN_NUMBERS.map((kn) => {
      const moments = runs(kn, method).field('field');
      const { wrong, flagged, recall, precision, auc } = scoreTrust(
        moments,
        moments.derived.distrust as Float64Array,
        runs(kn, 'particles').field('field'),
      );
      return [
        runs(kn, method).label,
        ...[wrong, flagged, recall, precision].map((part) => `${(100 * part).toFixed(0)}%`),
        auc.toFixed(2),
      ];
    }),
  );
  const header = [
    'Run',
    'Wrong',
    'Flagged',
    'Of the wrong, flagged',
    'Of the flagged, wrong',
    'Area under the ROC curve',
  ];
  const title = `Parts of the domain. A cell is wrong if its density or temperature is more than ${100 * WRONG}% from the particles’`;
  return {
    title: 'The trust map, scored',
    items: [{ kind: 'table', title, rows: [header, ...rows] }],
  };
}

/** Runs that the folder already holds go on from their checkpoints, so an interrupted paper loses nothing. */
export async function reproducePaper(
  options: PaperOptions,
): Promise<{ file: string; findings: Finding[] }> {
  const planned = KNUDSEN_NUMBERS.flatMap((kn) =>
    METHODS.map((method) => ({ kn, method, out: folderOf(options.out, kn, method) })),
  );
  const stored = new Map<string, StoredRun>();
  for (const [k, { kn, method, out }] of planned.entries()) {
    options.onRun?.(`run ${k + 1} of ${planned.length}: ${out}`);
    const resume = !options.force && existsSync(join(out, CHECKPOINTS, 'run.ckpt'));
    await run(await paperCase(kn, method, options), { ...options, out, resume }).catch(
      (error: unknown) => {
        if (!resume || !(error instanceof InputError)) throw error;
        throw new InputError(
          `${error.message}\n${out} holds an earlier run. Choose another folder with --out, or replace it with --force.`,
        );
      },
    );
    stored.set(
      out,
      new StoredRun(out, `Kn = ${kn}, ${method === 'particles' ? method : `${method} moments`}`),
    );
  }
  const runs: Runs = (kn, method) => stored.get(folderOf(options.out, kn, method)) as StoredRun;
  const [atlas, findings, file] = [new Atlas(), findingsOf(runs), join(options.out, 'report.html')];
  const sections = [
    findingsSection(findings),
    ...paperSections(runs, atlas),
    trustSection(runs),
    ...[...stored.values()].map((each) => runSection(each, atlas)),
  ];
  await writeReport(file, 'Rarefied crossflow past a flat plate', atlas, sections);
  return { file, findings };
}
