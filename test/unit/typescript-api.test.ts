import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { readText, root, scratch } from '../support/files.js';

const [, example] = /```ts\n(.*?)```/s.exec(readText(root, 'docs/api.md'));

const mistakes = [
  ["input: 'start'", "input: 'strat'"],
  ["left: 'dense'", "left: 'dens'"],
  ["model: 'moment14'", "model: 'moment15'"],
  ["source: 'bgk'", "source: 'van-albada'"],
  ["stage === 'tube'", "stage === 'pipe'"],
  ['until: { time: 1e-4 },', ''],
];

test("the docs' program type-checks and runs, and its mistakes are type errors", () => {
  const variants = mistakes.map(([from, to], k) => [`wrong${k}.mts`, example.replace(from, to)]);
  const folder = scratch({ 'example.mts': example, ...Object.fromEntries(variants) });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/rarefy'), 'junction');
  symlinkSync(join(root, 'node_modules/rxjs'), join(folder, 'node_modules/rxjs'), 'junction');

  const files = ['example.mts', ...variants.map(([name]) => name)].map((name) =>
    join(folder, name),
  );
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
  };
  const program = ts.createProgram(files, options);
  const [right, ...wrong] = files.map((file) =>
    program
      .getSemanticDiagnostics(program.getSourceFile(file))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
  );
  expect(right).toEqual([]);
  expect(wrong.map((errors) => errors.length > 0)).toEqual(mistakes.map(() => true));

  program.emit(program.getSourceFile(files[0]));
  const printed = execFileSync(process.execPath, [join(folder, 'example.mjs')], {
    encoding: 'utf8',
  });
  expect(printed).toMatch(/^0 s: 300 K\n/);
  expect(printed).toMatch(/\n0\.0001 s: \d+ K\n$/);
});
