const GAMMA = 5 / 3;
const MU = (GAMMA - 1) / (GAMMA + 1);
const sound = ({ rho, p }) => Math.sqrt((GAMMA * p) / rho);

/** How much a shock or a fan slows the gas that it brings from this state to the pressure p. */
function slowing(state, p) {
  if (p > state.p) return (p - state.p) * Math.sqrt((1 - MU) / (state.rho * (p + MU * state.p)));
  return ((2 * sound(state)) / (GAMMA - 1)) * ((p / state.p) ** ((GAMMA - 1) / (2 * GAMMA)) - 1);
}

/** Left of the contact, at the speed x/t. */
function leftWave(state, star, speed) {
  const { p, ux } = star;
  if (p > state.p) {
    const rho = (state.rho * (p + MU * state.p)) / (state.p + MU * p);
    return speed < (rho * ux - state.rho * state.ux) / (rho - state.rho) ? state : { rho, ux, p };
  }
  const expanded = { rho: state.rho * (p / state.p) ** (1 / GAMMA), ux, p };
  if (speed < state.ux - sound(state)) return state;
  if (speed > ux - sound(expanded)) return expanded;
  const u = MU * state.ux + (1 - MU) * (sound(state) + speed);
  const ratio = ((u - speed) / sound(state)) ** (2 / (GAMMA - 1));
  return { rho: state.rho * ratio, ux: u, p: state.p * ratio ** GAMMA };
}

/** The exact solution of a Riemann problem of a monatomic gas, at the speed x/t. */
export function exactShockTube(givenLeft, givenRight) {
  const [left, right] = [givenLeft, givenRight].map((state) => ({ ux: 0, ...state }));
  let [low, high] = [0, 100 * Math.max(left.p, right.p)];
  for (let k = 0; k < 200; k++) {
    const p = (low + high) / 2;
    if (left.ux - slowing(left, p) > right.ux + slowing(right, p)) low = p;
    else high = p;
  }
  const star = { p: low, ux: left.ux - slowing(left, low) };
  const mirrored = (state) => ({ ...state, ux: -state.ux });
  return (speed) =>
    speed < star.ux
      ? leftWave(left, star, speed)
      : mirrored(leftWave(mirrored(right), mirrored(star), -speed));
}
