import { expect } from 'vitest';
import { loadCase, run } from '../../src/index.js';
import { config, readCsv, root, scratch } from './files.js';
import { relativeL1 } from './plate.js';

export const LIMITS = { rho: 0.02, Txx: 0.04, Qx: 0.08 };

/** Runs a shipped particle case, and holds its axis to PANTERA's (bgk) or SPARTA's (dsmc). */
export async function checkParticlePlate(
  kn,
  collisions,
  { set = [], compared = Object.keys(LIMITS), ...options } = {},
) {
  const simulation = await loadCase(config(`plate-particles-kn${kn}`), {
    set: [`stages.fine.step.collisions=${collisions}`, ...set],
  });
  const out = scratch();
  const { fine } = (await run(simulation, { out, ...options })).stages;
  const rows = readCsv(out, 'axis.csv');
  const reference = readCsv(
    root,
    `test/data/plate-kn${kn}${collisions === 'dsmc' ? '-hs' : ''}-axis.csv`,
  );
  const group = reference.length / rows.length;
  const expected = (column) =>
    rows.map((_, k) =>
      reference
        .slice(k * group, (k + 1) * group)
        .reduce((sum, row) => sum + row[column] / group, 0),
    );
  const errors = {
    rho: relativeL1(
      rows.map(({ rho }) => rho / simulation.setup.states.freestream.rho),
      expected('rho_ratio'),
    ),
    Txx: relativeL1(
      rows.map(({ Txx }) => Txx),
      expected('Txx'),
    ),
    Qx: relativeL1(
      rows.map(({ Qx }) => Qx),
      expected('Qxjj'),
    ),
  };
  const figures = Object.entries(errors).map(
    ([name, error]) => `${name} ${(100 * error).toFixed(2)}%`,
  );
  console.log(
    `particles, Kn ${kn}, ${collisions}, ${fine.backend}: ${figures.join(', ')}; ${fine.steps} steps, ${fine.seconds.toFixed(0)} s`,
  );
  for (const name of compared) expect.soft(errors[name], name).toBeLessThan(LIMITS[name]);
  return errors;
}
