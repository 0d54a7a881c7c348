import { expect, test } from 'vitest';
import { loadCase, run } from '../../src/index.js';
import { folderOf } from '../../src/report/paper/cases.js';
import { reproducePaper } from '../../src/report/paper/paper.js';
import { StoredRun } from '../../src/report/stored-run.js';
import { scoreTrust } from '../../src/study/trust-score.js';
import { config, scratch } from '../support/files.js';

function score(label, moments, particles) {
  const found = scoreTrust(moments, moments.derived.distrust, particles);
  console.log(
    `trust, ${label}: ${Object.entries(found)
      .map(([name, value]) => `${name} ${value.toFixed(2)}`)
      .join(', ')}`,
  );
  return found;
}

/** It catches most of what is wrong, and what it flags is wrong more often than the rest. */
function expectUseful({ wrong, recall, precision }) {
  expect(recall).toBeGreaterThan(0.5);
  expect(precision).toBeGreaterThan(wrong);
}

test("the paper's findings reproduce, and the trust map finds the 14-moment errors on its plates", async () => {
  // A finished `npm run paper` can be named here, to save running it again.
  const out = process.env.RAREFY_PAPER ?? scratch();
  const { findings } = await reproducePaper({ out, cellsPerMetre: 40, particles: 'default' });
  for (const { claim, measured, reproduced } of findings)
    expect.soft(reproduced, `${claim}: ${measured}`).toBe(true);
  const fieldOf = (kn, method) => new StoredRun(folderOf(out, kn, method), method).field('field');
  for (const kn of [0.1, 1]) {
    expectUseful(score(`14 moments, Kn ${kn}`, fieldOf(kn, '14'), fieldOf(kn, 'particles')));
    score(`10 moments, Kn ${kn}`, fieldOf(kn, '10'), fieldOf(kn, 'particles'));
  }
});

test('the trust map finds them on the cylinder, which had no part in its design', async () => {
  const out = scratch();
  await run(await loadCase(config('cylinder'), { set: ['stages.particles.average.time=0.012'] }), {
    out,
  });
  const stored = new StoredRun(out, 'cylinder');
  expectUseful(
    score('14 moments, cylinder', stored.field('moment-field'), stored.field('particle-field')),
  );
});
