import type { Command } from 'commander';
import { loadCase } from '../pipeline/case/load.js';
import { mermaid } from '../pipeline/graph.js';
import { caseCommand, type CaseFlags } from './arguments.js';

export function graphCommand(program: Command): void {
  caseCommand(program, 'graph', "print a case's stages as a Mermaid flowchart").action(
    async (file: string, flags: CaseFlags) => {
      process.stdout.write(mermaid((await loadCase(file, flags)).resolved.stages));
    },
  );
}
