/** Words the results of the benchmarks. A ratio is the median of the ratios within each round. */
import { table } from '../io/table.js';
import { median, medianRatio } from './race.js';
import { CELLS, MODELS, MORE_CELLS, type Entry, type Results } from './suite.js';

export function report({ entries, allocation, notes }: Results): string[] {
  const find = (model: Entry['model'], backend: string): Entry | undefined =>
    entries.find((entry) => entry.model === model && entry.backend === backend && !entry.variant);
  const millions = ({ rates }: Entry): string[] =>
    [median(rates), Math.max(...rates)].map((rate) => (rate / 1e6).toFixed(2));
  const ratio = (entry: Entry, to?: Entry): string =>
    to ? medianRatio(entry.rates, to.rates).toFixed(2) : '';
  const [peer, peak, best] = [
    find('peer', 'peer'),
    find('peak', 'peak'),
    find('moment14', 'native f64'),
  ];

  const perCore = MODELS.flatMap((model) =>
    entries
      .filter((entry) => entry.model === model && !entry.variant)
      .map((entry) => [
        model,
        entry.backend,
        ...millions(entry),
        ratio(entry, find(model, 'scalar f64')),
        ratio(entry, model === 'euler5' ? peer : undefined),
        `${entry.bytesPerCell}`,
      ]),
  );
  const scaling = entries.flatMap((entry) => {
    const variant =
      entry.variant === 'more cells' ? `${MORE_CELLS.join(' × ')} cells` : entry.variant;
    return variant
      ? [
          [
            entry.backend,
            variant,
            ...millions(entry),
            ratio(entry, find('moment14', entry.backend)),
            `${entry.bytesPerCell}`,
          ],
        ]
      : [];
  });
  const arithmetic = (): string[] => {
    if (!peak || !best?.operationsPerUpdate) return [];
    const share = 100 * best.operationsPerUpdate * medianRatio(best.rates, peak.rates);
    const most = (median(peak.rates) / 1e9).toFixed(1);
    return [
      `moment14 on native f64: ${best.operationsPerUpdate.toFixed(0)} operations an update, ${share.toFixed(0)}% of the core's measured ${most} Gflop/s.`,
    ];
  };

  return [
    ...notes,
    '',
    `Million cell updates a second: the plate, second order, ${CELLS.join(' × ')} cells, one worker.`,
    'The baseline, scalar, is the same kernels as C at -O3 -march=native with vectorisation off.',
    ...table([
      ['model', 'backend', 'median', 'best', '× scalar', peer ? '× peer' : '', 'bytes a cell'],
      ...(peer ? [['peer', '', ...millions(peer), '', '', '']] : []),
      ...perCore,
    ]),
    'moment14, against one worker on the same backend:',
    ...table([['backend', 'with', 'median', 'best', 'ratio', 'bytes a cell'], ...scaling]),
    ...arithmetic(),
    ...Object.entries(allocation).map(
      ([backend, bytes]) => `${backend} allocates ${Math.round(bytes)} bytes a step.`,
    ),
  ];
}
