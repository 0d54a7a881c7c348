/** Arguments that several verbs share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError, messageOf } from '../errors.js';
import { loadStages } from '../pipeline/case/own-stages.js';
import type { Definition } from '../schemas/definition.js';

export interface CaseFlags {
  set?: string[];
}

export const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export const setOption = (description: string): Option =>
  new Option('--set <path.to.key=value>', `${description}; repeatable`).argParser(repeated);

/** A verb that reads a case file. */
export function caseCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<case>', 'a YAML or JSON case file')
    .addOption(setOption('change a value of the case'));
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number, at least ${least}.`);
  };
}

export function loadStagesOrRefuse(target: string): Promise<Definition[]> {
  return loadStages(target, '.').catch((error: unknown) => {
    throw new InputError(`cannot load ${target}: ${messageOf(error)}`);
  });
}
