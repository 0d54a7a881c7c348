/** Words the findings of the laws. */
import { table } from '../io/table.js';
import type { Finding } from './verify.js';

const labelOf = ({ kind, stage, model, law }: Finding): string =>
  `${kind} ${stage}${model && kind !== 'model' ? ` with ${model}` : ''}: ${law}`;

export function describeBreach(finding: Finding): string {
  const { statement, counterexample = [], seed } = finding;
  return [
    `${labelOf(finding)} is broken (${statement}).`,
    ...counterexample,
    `Replay it with the seed ${seed}.`,
  ].join('\n  ');
}

/** One row a law of a stage, with a column for each model. */
export function describeFindings(findings: readonly Finding[]): string[] {
  const models = [...new Set(findings.flatMap(({ model }) => model ?? []))];
  const columns = models.length > 0 ? models : ['verdict'];
  const rows = new Map<string, string[]>();
  for (const { kind, stage, law, model, verdict } of findings) {
    const key = `${kind} ${stage} ${law}`;
    const row = rows.get(key) ?? [kind, stage, law, ...columns.map(() => '')];
    columns.forEach((column, k) => {
      if ((model ?? column) === column && row[3 + k] !== 'BROKEN')
        row[3 + k] = verdict === 'broken' ? 'BROKEN' : verdict;
    });
    rows.set(key, row);
  }
  const of = (verdict: Finding['verdict']): Finding[] =>
    findings.filter((finding) => finding.verdict === verdict);
  const declared = [
    ...new Set(
      of('declared').map(
        (finding) => `${labelOf({ ...finding, model: undefined })} is declared: ${finding.reason}.`,
      ),
    ),
  ];
  return [
    ...table([['kind', 'stage', 'law', ...columns], ...rows.values()], Infinity),
    ...(declared.length > 0 ? [...declared, ''] : []),
    ...of('broken').flatMap((finding) => [describeBreach(finding), '']),
    `${of('holds').length} hold, ${of('declared').length} declared, ${of('broken').length} broken.`,
  ];
}

/** For a test suite: throws if any law is broken, with its counterexample. */
export function assertLaws(findings: readonly Finding[]): void {
  const broken = findings.filter(({ verdict }) => verdict === 'broken');
  if (broken.length > 0) throw new Error(broken.map(describeBreach).join('\n'));
}
