/** Reads a case from a YAML or JSON file, keeping the place of every key for error messages. */
import { dirname } from 'node:path';
import { isAlias, isMap, isNode, isScalar, isSeq } from 'yaml';
import type { Document } from 'yaml';
import { InputError, type Problem } from '../../errors.js';
import { readTextFile } from '../../io/text-file.js';
import { within } from '../../schemas/surroundings.js';
import { isMapping } from '../../schemas/parse.js';
import { checkCase, refusal, type Case, type Locator } from './case.js';
import { applyOverride, parseOverride, startsWith, type Override } from './overrides.js';
import { loadOwnStages } from './own-stages.js';
import { parseYaml } from '../../io/yaml.js';
import { LIMITS } from '../../limits.js';
import { nameAmong } from '../../schemas/spelling.js';

export interface LoadOptions {
  /** Changes to the file's content, each as `path.to.key=value`. */
  set?: readonly string[];
}

/** The offset of a problem's value, of its key, or of the nearest key above it that exists. */
function offsetOf(document: Document, { path, atKey }: Problem): { offset: number; depth: number } {
  const start = (node: unknown): number | undefined => (isNode(node) ? node.range?.[0] : undefined);
  let node: unknown = document.contents;
  let keyOffset = start(node) ?? 0;
  for (const [depth, key] of path.entries()) {
    if (isAlias(node)) node = node.resolve(document);
    const keys = isMap(node)
      ? node.items.map((each) => (isScalar(each.key) ? String(each.key.value) : ''))
      : [];
    const pair = isMap(node)
      ? node.items[keys.indexOf(nameAmong(key, keys) ?? `${key}`)]
      : undefined;
    const item: unknown = isSeq(node) ? node.items[Number(key)] : undefined;
    if (!pair && !item) return { offset: keyOffset, depth };
    keyOffset = start(pair?.key ?? item) ?? keyOffset;
    node = pair ? pair.value : item;
  }
  const offset = atKey || isMap(node) ? keyOffset : (start(node) ?? keyOffset);
  return { offset, depth: path.length };
}

/** Throws an `InputError` that lists what is wrong, with file, line and key. */
export async function loadCase(file: string, { set = [] }: LoadOptions = {}): Promise<Case> {
  const overrides = set.map((text) => parseOverride(text));
  const { document, content, place } = parseYaml(readTextFile(file, LIMITS.caseBytes), file);
  if (!isMapping(content))
    throw new InputError(
      `${place(0)} expected a case: gas, states, domain, boundaries and stages.`,
    );
  // It tells an editor where the JSON Schema is.
  delete content.$schema;

  const locate: Locator = (problem) => {
    const { offset, depth } = offsetOf(document, problem);
    // An override is to blame for what it set, and for keys that only it brought in.
    const introduced = problem.path.slice(0, depth + 1);
    const override = overrides.findLast(
      ({ path }) =>
        startsWith(problem.path, path) ||
        (depth < problem.path.length && startsWith(path, introduced)),
    );
    return override ? `--set ${override.text}:` : place(offset);
  };

  return caseOf(content, overrides, dirname(file), locate);
}

/** Paths in the content are relative to `folder`. */
export async function caseOf(
  written: unknown,
  overrides: readonly Override[],
  folder: string,
  locate: Locator,
): Promise<Case> {
  const { content, problems } = await loadOwnStages(
    overrides.reduce(applyOverride, written),
    folder,
  );
  if (problems.length > 0) throw refusal(problems, locate);
  return within({ folder }, () => checkCase(content, locate));
}
