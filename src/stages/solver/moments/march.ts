/** Drives a solve from its first frame to its last. */
import { RunError } from '../../../errors.js';
import type { Field } from '../../../grid/field.js';
import { cellCount } from '../../../grid/grid.js';
import { resample } from '../../../grid/resample.js';
import type { Until } from '../../../schemas/options.js';
import type { SolverSummary } from '../../../schemas/summary.js';
import { nextDue } from '../../cadence.js';
import {
  handleTo,
  type Frame,
  type FrameContent,
  type Progress,
  type Surfaces,
} from '../../frame.js';
import type { StageContext } from '../../graph-stage.js';
import { notSteady, saveLastGood } from '../endings.js';
import { diagnose } from '../../diagnosis.js';
import { massDefect, withSolidsFilled } from './cut-fields.js';
import { scalesOf } from '../scales.js';
import type { Scheme } from './scheme.js';
import { Solve, statesOf } from './solve.js';
import { SteadyTest } from './steady.js';

/** Steps between checks. It depends on the grid alone, so neither speed nor samplers move them. */
function checkInterval(cells: number): number {
  return Math.max(5, Math.min(50, Math.round(4e6 / cells)));
}

/** On the way to a steady state, dissipation is evaluated each time the steps have grown by this factor. */
const REFRESH_GROWTH = 1.5;

class March {
  status: SolverSummary['status'] = 'cancelled';
  massDefect?: number;
  private readonly cells: number;
  private readonly steady?: SteadyTest;
  private readonly endStep: number;
  private readonly endTime: number;
  private checked = { step: 0, time: 0 };
  private residual?: number;
  private seconds = 0;
  private refreshed = 0;

  constructor(
    private readonly solve: Solve,
    until: Until,
    private readonly crossingTime: number,
    private readonly context: StageContext,
  ) {
    this.cells = cellCount(solve.compiled.scheme.grid);
    this.steady = 'use' in until ? new SteadyTest(until, crossingTime) : undefined;
    this.endStep = 'use' in until ? until.maxSteps : 'steps' in until ? until.steps : Infinity;
    this.endTime = 'time' in until ? until.time : Infinity;
  }

  get finished(): boolean {
    const { step, time } = this.solve;
    return step >= this.endStep || time >= this.endTime || this.steady?.converged === true;
  }

  /** Steps to the next check, or to the next frame that a sampler wants. */
  async advance(): Promise<void> {
    const { solve } = this;
    const began = performance.now();
    const nextCheck = this.checked.step + checkInterval(this.cells);
    const due = nextDue(this.context.intervals, solve);
    await solve.advance(
      { ...due, step: Math.min(due.step, nextCheck, this.endStep) },
      this.endTime,
    );
    if (!solve.failed && (solve.step === nextCheck || this.finished)) await this.check();
    this.seconds += (performance.now() - began) / 1000;
  }

  private async check(): Promise<void> {
    const { solve, checked } = this;
    const { sinceLastStep, sinceAnchor, dt } = await solve.check();
    const { localSteps } = solve.compiled.scheme;
    const interval = localSteps ? (solve.step - checked.step) * dt : solve.time - checked.time;
    const pace = sinceLastStep.map((change) => change / dt);
    this.residual = Math.max(...pace) * this.crossingTime;
    if (this.steady?.check({ interval, distance: sinceAnchor, pace })) await solve.anchor();
    this.checked = { step: solve.step, time: solve.time };
    if (
      !this.finished &&
      solve.step >= (localSteps || this.steady ? REFRESH_GROWTH : 1) * this.refreshed
    ) {
      await solve.refreshDiffusion();
      this.refreshed = solve.step;
    }
  }

  get progress(): Progress | undefined {
    const { solve, steady, residual } = this;
    if (residual === undefined) return undefined;
    const fraction = Math.max(
      solve.step / this.endStep,
      solve.time / this.endTime,
      steady?.fraction ?? 0,
    );
    return { fraction, residual, drift: steady?.drift, cellUpdatesPerSecond: this.rate };
  }

  private get rate(): number {
    return this.seconds > 0 ? (this.cells * this.solve.step) / this.seconds : 0;
  }

  get summary(): SolverSummary {
    const { step, time, backend, planned, compiled } = this.solve;
    return {
      status: this.status,
      steps: step,
      time,
      converged: this.steady?.converged ?? false,
      backend: backend.name,
      precision: backend.precision,
      repairs: this.solve.total('repairs'),
      firstOrderFallbacks: this.solve.total('fallbacks'),
      firstOrderSteps: this.solve.total('firstOrderSteps'),
      massDefect: this.massDefect,
      retakenSteps: this.solve.total('retakes'),
      residual: this.residual ?? null,
      drift: this.steady?.drift ?? null,
      fluctuation: this.steady?.fluctuation ?? null,
      cells: compiled.scheme.grid.map((axis) => axis.cells),
      partitions: planned.length,
      bytesPerCell: this.solve.bytesPerCell,
      seconds: this.seconds,
      cellUpdatesPerSecond: this.rate,
    };
  }
}

export async function* march(
  scheme: Scheme,
  until: Until,
  start: Frame,
  context: StageContext,
): AsyncGenerator<FrameContent> {
  const { grid } = scheme;
  const initial = withSolidsFilled(scheme, resample(await start.fields.read(), start.grid, grid));
  const fault = diagnose(scheme.model, grid, statesOf(scheme, initial));
  if (fault)
    throw new RunError(`${context.name}, step 0, ${fault}\nIt came from "${start.stage}".`);

  const { units, crossingTime } = scalesOf(initial, grid);
  const solve = await Solve.start(scheme, initial, units, context.host);
  const run = new March(solve, until, crossingTime, context);
  let result: Field;
  let surfaces: Surfaces;
  try {
    do {
      const { step, time } = solve;
      const fields = { read: (cells?: readonly number[]) => solve.read(cells) };
      yield { step, time, final: false, grid, fields, progress: run.progress };
      await run.advance();
      if (solve.failed) {
        const advice = `Lower cfl (now ${scheme.cfl})${scheme.limiter ? ', or start from a first-order solution' : ''}.`;
        const where = `${context.name}, step ${solve.step + 1}, ${await solve.fault()}`;
        throw new RunError(
          `${where}\n${await saveLastGood(grid, () => solve.read(), context)}${advice}`,
        );
      }
    } while (!run.finished);
    [result, surfaces] = [await solve.read(), await solve.surfaces()];
    run.massDefect = massDefect(scheme, initial, result);
    run.status = 'done';
  } catch (error) {
    run.status = 'failed';
    throw error;
  } finally {
    context.report(run.summary);
    try {
      if (run.status === 'cancelled' && solve.step > 0)
        await saveLastGood(grid, () => solve.read(), context);
    } finally {
      await solve.stop();
    }
  }

  const { steps, time, converged, drift, firstOrderSteps } = run.summary;
  if (firstOrderSteps)
    context.warn(
      `${firstOrderSteps} of ${steps} steps left a cell unrealizable, and were taken again at first order.`,
    );
  if ('use' in until && !converged) context.warn(notSteady(steps, drift ?? undefined));
  yield {
    step: steps,
    time,
    final: true,
    grid,
    fields: handleTo(result),
    surfaces,
    progress: run.progress,
  };
}
