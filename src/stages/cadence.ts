/** When a sampler wants a frame. A solver pauses there without changing its steps. */
import type { Interval } from '../schemas/options.js';

interface Moment {
  step: number;
  time: number;
}

/** The earliest step, and the earliest time, at which one of the intervals next elapses. */
export function nextDue(intervals: readonly Interval[], now: Moment): Moment {
  const after = (value: number, period: number): number =>
    (Math.floor(value / period) + 1) * period;
  return {
    step: Math.min(...intervals.map((i) => ('steps' in i ? after(now.step, i.steps) : Infinity))),
    time: Math.min(...intervals.map((i) => ('time' in i ? after(now.time, i.time) : Infinity))),
  };
}

/** A filter that passes the first frame, the last, and one each time the interval elapses. */
export function dueFilter(
  interval: Interval,
  memory: { passed?: Moment },
): (frame: Moment & { final: boolean }) => boolean {
  return ({ step, time, final }) => {
    const due = memory.passed && nextDue([interval], memory.passed);
    if (!final && due && step < due.step && time < due.time) return false;
    memory.passed = { step, time };
    return true;
  };
}
