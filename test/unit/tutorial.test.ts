import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readText, root } from '../support/files.js';
import { folderWithPackage } from '../support/package.js';

test('the tutorial works against the packed package', { tags: 'slow' }, () => {
  const [flux, verify, tube, compare] = [
    ...readText(root, 'docs/tutorial.md').matchAll(/```\w+\n(.*?)```/gs),
  ].map((match) => match[1]);
  const cwd = folderWithPackage();
  const shell = (script) =>
    spawnSync('bash', ['-ec', script], {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, npm_config_offline: 'true', npm_config_local_prefix: cwd },
    });

  writeFileSync(join(cwd, 'my-flux.ts'), flux.replace('+ ${a} * ${b}', '- ${a} * ${b}'));
  expect(shell(verify)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /positivity is broken.*the density becomes -.*middle: ρ = .*seed 1/s,
    ),
  });
  writeFileSync(join(cwd, 'my-flux.ts'), flux);
  expect(shell(verify)).toMatchObject({ status: 0, stdout: expect.stringContaining(' 0 broken') });

  writeFileSync(join(cwd, 'tube.yaml'), tube);
  expect(shell(compare).status).toBe(0);
  const [rusanov, mine] = readText(cwd, 'out/tube-sweep/sweep.csv')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => Number(row.split(',')[5]));
  expect(mine).toBeLessThan(0.9 * rusanov);
  expect(existsSync(join(cwd, 'out/tube-sweep/sweep.png'))).toBe(true);

  writeFileSync(
    join(cwd, 'laws.mjs'),
    "import { assertLaws, verifyStage } from 'rarefy/verify'; assertLaws(await verifyStage('minmod'));",
  );
  expect(shell('node laws.mjs')).toMatchObject({ status: 0, stderr: '' });
});
