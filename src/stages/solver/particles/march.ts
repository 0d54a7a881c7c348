/** Drives a particle solve from its first frame to its last. */
import { RunError } from '../../../errors.js';
import type { Field } from '../../../grid/field.js';
import { resample } from '../../../grid/resample.js';
import type { SolverSummary } from '../../../schemas/summary.js';
import { handleTo, type Frame, type FrameContent, type Progress } from '../../frame.js';
import type { StageContext } from '../../graph-stage.js';
import { notSteady, saveLastGood } from '../endings.js';
import { scalesOf } from '../scales.js';
import { Course, type Schedule } from './course.js';
import { inflowRates, judgeField } from './resolution.js';
import { arenaOf, meanDensity, type ParticleScheme } from './scheme.js';
import { keyOf, ParticleSolve } from './solve.js';

function progressOf({ state, fraction }: Course): Progress | undefined {
  if (state.seconds === 0) return undefined;
  const phase = state.batchEnds ? 'averaging' : undefined;
  return {
    fraction,
    phase,
    drift: state.settling.drift,
    particleStepsPerSecond: state.particleSteps / state.seconds,
  };
}

function summaryOf(
  solve: ParticleSolve,
  course: Course,
  backend: string,
  status: SolverSummary['status'],
): SolverSummary {
  const { settling, seconds, particleSteps, dt, loads, batchEnds } = course.state;
  return {
    status,
    steps: solve.step,
    time: course.time,
    converged: course.converged,
    backend,
    precision: 'f32',
    repairs: solve.stalls,
    drift: settling.drift ?? null,
    cells: solve.arena.grid.map((axis) => axis.cells),
    partitions: solve.population.cuts.length - 1,
    particles: solve.survey.count,
    timeStep: dt,
    averagedTime: batchEnds ? loads.reduce((sum, { duration }) => sum + duration, 0) : 0,
    samples: solve.samples,
    seconds,
    particleStepsPerSecond: seconds > 0 ? particleSteps / seconds : 0,
  };
}

export async function* march(
  scheme: ParticleScheme,
  schedule: Schedule,
  start: Frame,
  context: StageContext,
): AsyncGenerator<FrameContent> {
  const { grid } = scheme;
  const { name, host } = context;
  const initial = resample(await start.fields.read(), start.grid, grid);
  const density = meanDensity(scheme, initial);
  if (!(density > 0 && initial.data.every(Number.isFinite))) {
    throw new RunError(
      `${name}, step 0: the state from "${start.stage}" has no gas, or is not finite.`,
    );
  }
  const { units, crossingTime } = scalesOf(initial, grid);
  const arena = arenaOf(scheme, { units, density });
  const first = judgeField(arena, initial);
  for (const warning of first.warnings.values()) context.warn(`at the start, ${warning}`);

  const located = (error: unknown, when: string): unknown =>
    error instanceof RunError
      ? new RunError(`${name}, ${when}: ${error.message}`, { cause: error })
      : error;
  const solve = await ParticleSolve.start(arena, initial, keyOf(context.seed, name), host).catch(
    (error) => {
      throw located(error, 'at the start');
    },
  );
  let course: Course | undefined;
  let result: Field;
  let status: SolverSummary['status'] | undefined;
  try {
    course = await Course.begin(solve, schedule, crossingTime, first, inflowRates(arena));
    while (!course.state.finished) {
      const fields = { read: (cells?: readonly number[]) => solve.read(cells) };
      yield {
        step: solve.step,
        time: course.time,
        final: false,
        grid,
        fields,
        progress: progressOf(course),
      };
      await course.advance(context.intervals);
    }
    result = await solve.read();
    status = 'done';
  } catch (error) {
    status = 'failed';
    throw located(error, `by step ${solve.step}`);
  } finally {
    if (course) context.report(summaryOf(solve, course, host.backend.name, status ?? 'cancelled'));
    try {
      if (!status && solve.step > 0) await saveLastGood(grid, () => solve.read(), context);
    } finally {
      await solve.stop();
    }
  }

  // A single sample is too noisy to judge.
  if (solve.samples > 1)
    for (const warning of judgeField(arena, result).warnings.values()) context.warn(warning);
  if ('use' in schedule.until && !course.converged)
    context.warn(notSteady(schedule.until.maxSteps, course.state.settling.drift));
  const surfaces = { elements: arena.elements, loads: course.state.loads };
  yield {
    step: solve.step,
    time: course.time,
    final: true,
    grid,
    fields: handleTo(result),
    surfaces,
    progress: progressOf(course),
  };
}
