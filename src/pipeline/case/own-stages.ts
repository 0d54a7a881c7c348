/** Loads the stages that a case file names by a path, such as `./my-flux.ts`. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, type Path, type Problem } from '../../errors.js';
import { Definition } from '../../schemas/definition.js';
import { isMapping } from '../../schemas/parse.js';

const STAGE_FILE = /^(\.{0,2}\/|[a-z]:\\).*\.m?[jt]s$/i;

async function loadStage(file: string): Promise<Definition> {
  if (!existsSync(file)) throw new Error('there is no such file.');
  const { createJiti } = await import('jiti');
  // The file's `rarefy` is this very copy, whether or not one is installed beside it.
  const virtualModules = { rarefy: await import('../../index.js') };
  const jiti = createJiti(import.meta.url, { virtualModules, fsCache: false, moduleCache: false });
  const exported = Object.values(await jiti.import<Record<string, unknown>>(file));
  const stages = [...new Set(exported)].filter((value) => value instanceof Definition);
  if (stages.length !== 1) {
    throw new Error(
      `it must export one stage, made by defineFlux or its kin, and exports ${stages.length}.`,
    );
  }
  return Object.assign(stages[0] as Definition, { file });
}

/** Replaces each path of a stage file by the stage that it exports. This runs the file's code. */
export async function loadOwnStages(
  content: unknown,
  folder: string,
): Promise<{ content: unknown; problems: Problem[] }> {
  const problems: Problem[] = [];
  async function visit(node: unknown, path: Path): Promise<unknown> {
    if (Array.isArray(node)) return Promise.all(node.map((item, k) => visit(item, [...path, k])));
    if (isMapping(node)) {
      const entries: [string, unknown][] = [];
      for (const key of Object.keys(node))
        entries.push([key, await visit(node[key], [...path, key])]);
      return Object.fromEntries(entries);
    }
    if (typeof node !== 'string' || !STAGE_FILE.test(node)) return node;
    return loadStage(resolve(folder, node)).catch((error: unknown) => {
      problems.push({ path, message: `cannot load ${node}: ${messageOf(error)}` });
    });
  }
  return { content: await visit(content, []), problems };
}
