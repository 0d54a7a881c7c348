import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rarefy, readSummary, scratch } from '../support/files.js';
import { kinds, mpirun } from '../support/mpi.js';
import { differing, outputOf, SMALL_CASE } from '../support/restart.js';

const set = (...texts) => texts.flatMap((text) => ['--set', text]);
const SIZES = {
  moments: set(
    'domain.cells=[96,48]',
    'stages.fine.until.time=0.1',
    'stages.gauge.every.steps=170',
    'stages.particles.particlesPerCell=5',
  ),
  particles: set(
    'stages.particles.particlesPerCell=1500',
    'stages.particles.until.steps=300',
    'stages.particles.average.steps=600',
  ),
};

for (const backend of ['wasm', 'native']) {
  test.each(Object.keys(SIZES))(
    `on ${backend}, %s resume to the same bytes after SIGTERM, and after SIGKILL at 20 random moments`,
    async (solver) => {
      const cwd = scratch({ 'case.yaml': SMALL_CASE });
      const start = (out) => [
        'run',
        'case.yaml',
        '--out',
        out,
        '--backend',
        backend,
        ...SIZES[solver],
      ];
      await rarefy([...start('whole'), '--workers', '1'], { cwd });
      const stage = solver === 'moments' ? 'fine' : 'particles';
      const { seconds } = readSummary(join(cwd, 'whole')).stages[stage];

      // Each life is given the time to start, and up to a twentieth of the solver's own. Checkpoints take much of it.
      const lives = fc.sample(
        fc.noBias(fc.tuple(fc.integer({ min: 0, max: 1000 }), fc.constantFrom(1, 2, 3))),
        { seed: 8, numRuns: 22 },
      );
      const ends = [];
      for (const [k, [share, workers]] of lives.entries()) {
        const signal = k === 10 || k === 20 ? 'SIGTERM' : 'SIGKILL';
        const begun = existsSync(join(cwd, 'broken/checkpoints/run.ckpt'));
        const onStart = (child) => {
          const stop = () => setTimeout(() => child.kill(signal), (share * seconds) / 20);
          const cue =
            k < 3
              ? 'backend'
              : solver === 'moments'
                ? 'coarse: ended'
                : 'particles: at the start|fine: ended';
          child.stderr.on(
            'data',
            (text) => new RegExp(cue).test(text) && setTimeout(stop, k < 3 ? 0 : 500),
          );
        };
        const args = begun ? ['resume', 'broken'] : [...start('broken'), '--force'];
        const { status, stderr } = await rarefy(
          [...args, '--workers', `${workers}`, '--checkpoint-every', '0.02'],
          { cwd, onStart },
        );
        expect(stderr).not.toMatch(/damaged|lost/);
        expect(status).toBe(signal === 'SIGKILL' ? null : 1);
        if (signal === 'SIGTERM') ends.push(readSummary(join(cwd, 'broken')).stages[stage]?.steps);
      }
      expect((await rarefy(['resume', 'broken'], { cwd })).status).toBe(0);
      console.log(
        `${backend}, ${solver}: the two SIGTERMs came at steps ${ends} of ${readSummary(join(cwd, 'whole')).stages[stage].steps}`,
      );
      expect(ends[1]).toBeGreaterThan(ends[0]);
      expect(differing(outputOf(join(cwd, 'broken')), outputOf(join(cwd, 'whole')))).toEqual([]);
    },
  );
}

test.each(kinds)(
  'with %s, ranks give the bytes of one worker, also when a run is stopped and resumed on others',
  async (kind) => {
    const cwd = scratch({ 'case.yaml': SMALL_CASE });
    const start = (out) => [
      'run',
      'case.yaml',
      '--out',
      out,
      '--backend',
      'native',
      ...set('stages.coarse.until={steps: 200}', 'stages.particles.particlesPerCell=2000'),
    ];
    await rarefy([...start('whole'), '--workers', '1'], { cwd });
    for (const ranks of [2, 3]) {
      expect((await mpirun(ranks, start(`${ranks}`), { cwd, kind })).status).toBe(0);
      expect(differing(outputOf(join(cwd, `${ranks}`)), outputOf(join(cwd, 'whole')))).toEqual([]);
    }
    const stop = kind === 'MPICH' ? 'SIGTERM' : 'SIGUSR2';
    const onStart = (child) =>
      child.stderr.on(
        'data',
        (text) => /fine: ended/.test(text) && setTimeout(() => child.kill(stop), 1200),
      );
    expect((await mpirun(2, start('broken'), { cwd, kind, onStart })).stderr).toContain(
      'cancelled',
    );
    expect((await mpirun(3, ['resume', 'broken'], { cwd, kind })).status).toBe(0);
    expect(readSummary(join(cwd, 'broken')).stages.particles.ranks).toBe(3);
    expect(differing(outputOf(join(cwd, 'broken')), outputOf(join(cwd, 'whole')))).toEqual([]);
  },
);
