import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, loadCase, run } from '../../src/index.js';
import { testOn } from '../support/backends.js';
import { config, readText, scratch } from '../support/files.js';

const HEAD = "import * as r from 'rarefy';\nconst { math } = r;\n";

function beside(files) {
  const folder = scratch({ 'case.yaml': readText(config('sod')), ...files });
  return {
    folder,
    load: (...set) => loadCase(join(folder, 'case.yaml'), { set: ['domain.cells=[60]', ...set] }),
  };
}

test.each([
  [
    'an operator',
    'r.defineFlux("f", ({ left, right }) => {\n  if (left.maxWave > 0) return left.F;\n  return right.F;\n})',
    /mine\.ts:4: the flux "f" cannot be compiled: a JavaScript operator/,
  ],
  [
    'an if',
    'r.defineFlux("f", ({ left, right }) => {\n\n  if (r.less(0, left.minWave)) return left.F;\n  return right.F;\n})',
    /mine\.ts:5: .*JavaScript's if/,
  ],
  [
    'a wrong length',
    'r.defineFlux("f", ({ left }) => left.F.slice(1))',
    /mine\.ts:3: .*must give 5 values, and gave 4/,
  ],
  [
    'a bad formula',
    'r.defineFlux("f", ({ left }) =>\n  math`${left.F} +`)',
    /mine\.ts:4: .*expected a value, found the end/,
  ],
  ['a throw while loading', '\nnowhere.x', /mine\.ts:4: nowhere is not defined/],
  ['a syntax error', 'r.defineFlux("f", (', /cannot load \.\/mine\.ts: .*mine\.ts:\d/],
])("%s in a user's flux names its file and line", (_, code, message) =>
  expect(
    beside({ 'mine.ts': `${HEAD}export default ${code};` }).load('stages.tube.step.flux=./mine.ts'),
  ).rejects.toThrow(message),
);

/** One stage of every kind, each the twin of a built-in one. */
const EVERY_KIND = `${HEAD}
const sound = (W) => math\`sqrt(5 / 3 * \${W[4]} / \${W[0]})\`;
const kinetic = (W) => math\`\${W[0]} * (\${W[1]}^2 + \${W[2]}^2 + \${W[3]}^2) / 2\`;
const conserved = (W) => [W[0], ...math\`\${W[0]} * \${W.slice(1, 4)}\`, math\`\${kinetic(W)} + 1.5 * \${W[4]}\`];
export const model = r.defineModel('gas', () => ({
  variables: [['rho', '', 1, 0], ...[...'xyz'].map((i) => ['u_' + i, i, 0, 1]), ['p', '', 1, 2]].map(([name, indices, density, speed]) => ({ name, indices, density, speed })),
  conserved,
  primitive(U) {
    const W = [U[0], ...math\`\${U.slice(1, 4)} / \${U[0]}\`];
    return [...W, math\`(\${U[4]} - \${kinetic(W)}) / 1.5\`];
  },
  flux: (W, n) => math\`\${W[1 + n]} * \${conserved(W)} + \${W[4]} * \${[0, ...[0, 1, 2].map((i) => +(i === n)), W[1 + n]]}\`,
  waveSpeeds: (W, n) => r.wavesAbout(W[1 + n], sound(W)),
  constraints: (W) => [{ name: 'rho', value: W[0], density: 1, speed: 0 }, { name: 'p', value: W[4], density: 1, speed: 2 }],
  toMoments: (W) => r.maxwellian(W[0], W.slice(1, 4), W[4]),
  fromMoments: ({ rho, u, P }) => [rho, ...u, math\`(\${P[0][0]} + \${P[1][1]} + \${P[2][2]}) / 3\`],
}));
export const waves = r.defineWaves('same', ({ model, W, axis }) => model.waveSpeeds(W, axis));
export const flux = r.defineFlux({ name: 'llf', options: { k: r.z.number() } }, ({ left: a, right: b }, { k }) =>
  math\`(\${a.F} + \${b.F} - \${k} * max(\${a.fastestWave}, \${b.fastestWave}) * (\${b.U} - \${a.U})) / 2\`);
export const limiter = r.defineLimiter('albada', ({ near: a, far: b }) => r.select(r.less(0, math\`\${a} * \${b}\`), math\`\${a} * \${b} * (\${a} + \${b}) / (\${a}^2 + \${b}^2)\`, 0));
export const source = r.defineSource('none', ({ W }) => W.with(0, r.exp(r.log(W[0]))));
export const time = r.defineTime('forward', ({ W, rate, dt, model }) => model.addConserved(W, math\`\${dt} * \${rate}\`));
export const boundary = r.defineBoundary('open', ({ inside }) => inside);
export const init = r.defineInit('tube', ({ position: [x] }) => (x < 0.5 ? r.maxwellian(1, [0, 0, 0], 1e5) : r.maxwellian(0.125, [0, 0, 0], 1e4)));
export const sampler = r.defineSampler('count', ({ files }) => async ({ fields }) => void (await files.write('.txt', \`\${(await fields.read()).count}\`)));
`;

for (const backend of ['wasm', 'native', 'webgpu']) {
  testOn(backend)(`a stage of every kind, from an npm package, runs on ${backend}`, async () => {
    const { folder, load } = beside({});
    const installed = join(folder, 'node_modules/my-stages');
    mkdirSync(installed, { recursive: true });
    writeFileSync(
      join(installed, 'package.json'),
      '{ "name": "my-stages", "type": "module", "exports": "./main.js" }',
    );
    writeFileSync(join(installed, 'main.js'), EVERY_KIND);
    const own = await load(
      ...['waves', 'limiter', 'source', 'time'].map(
        (kind) => `stages.tube.step.${kind}=my-stages#${kind}`,
      ),
      ...[
        'stages.tube.step.flux={use: my-stages#llf, k: 1}',
        'stages.tube.model=my-stages#model',
        'boundaries.left=my-stages#boundary',
      ],
      ...['stages.start=my-stages#init', 'stages.count={use: my-stages#sampler, input: tube}'],
    );
    await run(own, { out: join(folder, 'own'), backend });
    await run(await load(), { out: join(folder, 'built-in'), backend: 'wasm' });
    const worst = Math.max(
      ...compare(join(folder, 'own'), join(folder, 'built-in')).map(({ l1 }) => l1),
    );
    expect(worst).toBeLessThan(backend === 'webgpu' ? 1e-4 : 1e-10);
    expect(readText(folder, 'own/count.txt')).toBe('60');
    expect(readText(folder, 'own/resolved-case.yaml')).toContain('my-stages#flux');
  });
}

test('a file with several stages needs one named, and a model must be whole', async () => {
  const { load } = beside({
    'all.js': EVERY_KIND,
    'half.js': `${HEAD}export default r.defineModel('half', () => ({ flux: (W) => W }));`,
  });
  await expect(load('stages.tube.step.flux=./all.js')).rejects.toThrow(
    'it exports 9 stages. Pick one, as in ./all.js#',
  );
  await expect(load('stages.tube.step.flux=./all.js#flax')).rejects.toThrow('Did you mean "flux"?');
  await expect(load('stages.tube.model=./half.js')).rejects.toThrow(
    /half\.js:3: the model "half" cannot be compiled: it has no variables, conserved/,
  );
});
