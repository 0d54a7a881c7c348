/** Arguments that several verbs share. */
import { InvalidArgumentError, type Command } from 'commander';

export interface CaseFlags {
  set?: string[];
}

/** A verb that reads a case file. */
export function caseCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<case>', 'a YAML or JSON case file')
    .option(
      '--set <path.to.key=value>',
      'change a value of the case; repeatable',
      (text: string, earlier: string[] = []) => [...earlier, text],
    );
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number, at least ${least}.`);
  };
}
