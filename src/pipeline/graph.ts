/** The graph that a case's stages form through their inputs. */
import type { Problem } from '../errors.js';
import { Choice } from '../schemas/definition.js';
import { suggest } from '../schemas/parse.js';
import type { GraphStage } from '../stages/graph-stage.js';
import { LIMITS } from '../limits.js';

export type Stages = Readonly<Record<string, Choice<GraphStage>>>;

export function inputOf(stage: Choice): string | undefined {
  return stage.options.input as string | undefined;
}

/** The stages from `name` back towards its init, ending at the first repeat if there is a cycle. */
function ancestry(stages: Stages, name: string): string[] {
  const chain = [name];
  for (;;) {
    const input = inputOf(stages[chain[chain.length - 1]]);
    if (input === undefined || !Object.hasOwn(stages, input)) return chain;
    if (chain.includes(input)) return [...chain, input];
    chain.push(input);
  }
}

export function checkGraph(stages: Stages): Problem[] {
  const names = Object.keys(stages);
  if (names.length === 0)
    return [{ path: [], message: 'there are no stages. Start with an init.' }];
  if (names.length > LIMITS.stages)
    return [
      { path: [], message: `there are more than ${LIMITS.stages} stages, which is the limit.` },
    ];
  return names.flatMap((name): Problem[] => {
    const input = inputOf(stages[name]);
    const problem = (message: string): Problem[] => [{ path: [name, 'input'], message }];
    if (name.toLowerCase() === 'summary')
      return [
        { path: [name], message: "this name is kept for the run's own summary.json.", atKey: true },
      ];
    const twin = names.find((other) => other.toLowerCase() === name.toLowerCase());
    if (twin !== name)
      return [
        {
          path: [name],
          message: `its files could be mistaken for those of "${twin}". Rename one.`,
          atKey: true,
        },
      ];
    if (input === undefined) return [];
    if (!Object.hasOwn(stages, input)) {
      const others = names.filter((other) => other !== name);
      return problem(`no stage named "${input}". ${suggest(input, others)}`);
    }
    const chain = ancestry(stages, name);
    if (chain.at(-1) === name) {
      // A cycle is reported once, at its first stage.
      if (names.find((other) => chain.includes(other)) !== name) return [];
      return problem(
        `these stages form a cycle: ${chain.reverse().join(' → ')}. One must start from an init.`,
      );
    }
    if (stages[input].definition.kind !== 'sampler') return [];
    return problem(`"${input}" is a sampler, and gives no frames. Name an init or a solver.`);
  });
}

/** The names of a checked graph's stages, each after its input. */
export function inOrder(stages: Stages): string[] {
  return Object.keys(stages).sort(
    (a, b) => ancestry(stages, a).length - ancestry(stages, b).length,
  );
}

/** The names of the stages that a stage is built from, such as its model and flux. */
function partsOf(value: unknown): string[] {
  if (value instanceof Choice) return [value.definition.name];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(partsOf) : [];
}

export function mermaid(stages: Stages): string {
  const names = inOrder(stages);
  // Names such as "end" are keywords in Mermaid, so nodes are numbered.
  const id = (name: string): string => `s${names.indexOf(name)}`;
  const lines = names.flatMap((name) => {
    const { definition, options } = stages[name];
    const input = inputOf(stages[name]);
    const rows = [name, definition.name, partsOf(options).join(', ')].filter((row) => row !== '');
    const label = rows.map((row) => row.replace(/["<>#]/g, (c) => `#${c.charCodeAt(0)};`));
    const node = `${id(name)}["${label.join('<br/>')}"]`;
    return input === undefined ? [node] : [node, `${id(input)} --> ${id(name)}`];
  });
  return ['flowchart LR', ...lines.map((line) => `  ${line}`), ''].join('\n');
}
