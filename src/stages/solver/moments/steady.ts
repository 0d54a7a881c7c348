/**
 * The steady-state test. At second order the limiter keeps single cells flickering, so the
 * residual stalls while the solution stands still. This judges the drift instead: the solution must
 * stay within the tolerance of one anchor state, at every check, for a whole window of time.
 *
 * The window is measured in simulated time, so tiny steps cannot pass for a steady state. It is at
 * least one crossing of the domain, and grows with the run, so a slow decay must be nearly over.
 */

const SHARE_OF_RUN = 0.1;

export class SteadyTest {
  converged = false;
  /** The distance from the anchor, scaled to a whole window. */
  drift = Infinity;

  private elapsed = 0;
  private anchoredAt = 0;
  private largestDrift = 0;

  constructor(
    private readonly tolerance: number,
    private readonly crossingTime: number,
  ) {}

  /** Takes the time since the last check. Returns whether the anchor must move to the present. */
  check(interval: number, sinceAnchor: number): boolean {
    this.elapsed += interval;
    const window = Math.max(this.crossingTime, SHARE_OF_RUN * this.elapsed);
    const covered = (this.elapsed - this.anchoredAt) / window;
    this.drift = sinceAnchor / Math.min(covered, 1);
    this.largestDrift = Math.max(this.largestDrift, this.drift);
    if (sinceAnchor <= this.tolerance) {
      this.converged = covered >= 1;
      return false;
    }
    this.anchoredAt = this.elapsed;
    return true;
  }

  /** How far the drift has come towards the tolerance, on a logarithmic scale. */
  get fraction(): number {
    if (this.converged) return 1;
    const whole = Math.log(this.largestDrift / this.tolerance);
    return whole > 0 ? Math.min(Math.log(this.largestDrift / this.drift) / whole, 0.99) : 0;
  }
}
