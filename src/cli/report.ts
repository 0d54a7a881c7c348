import type { Command } from 'commander';
import type { ReportOptions } from '../report/report.js';

export function reportCommand(program: Command): void {
  program
    .command('report')
    .description('write one HTML file with the results of some runs')
    .argument('<dir...>', 'output folders, or folders of them')
    .option('--out <file>', 'the file to write (default: report.html in the first folder)')
    .option('--title <text>', "the report's heading")
    .option('--force', 'replace a file that is not a report')
    .action(async (folders: string[], flags: ReportOptions) => {
      console.log(await (await import('../report/report.js')).report(folders, flags));
    });
}
