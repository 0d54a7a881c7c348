import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, parse, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { CASE_SCHEMA_FILE, exampleFile, EXAMPLES_FOLDER } from '../pipeline/case/examples.js';
import { suggest } from '../schemas/parse.js';
import { nameAmong } from '../schemas/spelling.js';

const SHORT_NAMES: Record<string, string> = { plate: 'plate-14-kn0.1' };

function init(given: string | undefined, file?: string): void {
  const names = [
    ...Object.keys(SHORT_NAMES),
    ...readdirSync(EXAMPLES_FOLDER).map((each) => parse(each).name),
  ];
  if (given === undefined) return console.log(names.join('\n'));
  const name = nameAmong(given.replace(/\.ya?ml$/i, ''), names);
  if (!name)
    throw new InputError(
      `no example is named "${given}". ${suggest(given, names)}\nTo copy one under a name of your own: rarefy init plate ${given.replace(/\.ya?ml$/i, '')}.yaml`,
    );
  const target = file ?? `${name}.yaml`;
  const schema = relative(dirname(resolve(target)), CASE_SCHEMA_FILE).replaceAll('\\', '/');
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(
      target,
      `# yaml-language-server: $schema=${schema}\n${readFileSync(exampleFile(SHORT_NAMES[name] ?? name), 'utf8')}`,
      { flag: 'wx' },
    );
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw new InputError(
      exists
        ? `${target} exists. Name another file: rarefy init ${name} FILE`
        : `cannot write ${target}: ${messageOf(error)}`,
    );
  }
  console.log(`Wrote ${target}. Run it with: rarefy run ${target}`);
}

export function initCommand(program: Command): void {
  program
    .command('init')
    .description('copy an example case to start from, or list the examples')
    .argument('[name]', 'an example, such as plate')
    .argument('[file]', 'the file to write (default: <name>.yaml)')
    .action(init);
}
