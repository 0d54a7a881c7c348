import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const config = (name) => join(root, 'configs', `${name}.yaml`);

/** A folder that is removed when the test ends, with these files in it. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'rarefy-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export const readText = (...path) => readFileSync(join(...path), 'utf8');
export const readSummary = (folder) => JSON.parse(readText(folder, 'summary.json'));

export function readCsv(...path) {
  const [header, ...rows] = readText(...path)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, Number(row[k])])));
}

/** Runs the built command. `onStart` is given the process. */
export function rarefy(args, { onStart, launcher = [], ...options } = {}) {
  const [command, ...rest] = [
    ...launcher,
    process.execPath,
    join(root, 'dist/cli/main.js'),
    ...args,
  ];
  const child = spawn(command, rest, options);
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', (data) => (output[name] += data));
  onStart?.(child);
  return new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
}
