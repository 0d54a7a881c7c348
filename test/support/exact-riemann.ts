const GAMMA = 5 / 3;

/** The exact solution of a shock tube at rest, with a rarefaction to the left, at speed x/t. */
export function exactShockTube(left, right) {
  const sound = ({ rho, p }) => Math.sqrt((GAMMA * p) / rho);
  const mu = (GAMMA - 1) / (GAMMA + 1);
  const behindFan = (p) =>
    ((2 * sound(left)) / (GAMMA - 1)) * (1 - (p / left.p) ** ((GAMMA - 1) / (2 * GAMMA)));
  const behindShock = (p) => (p - right.p) * Math.sqrt((1 - mu) / (right.rho * (p + mu * right.p)));
  let [low, high] = [right.p, left.p];
  for (let k = 0; k < 100; k++) {
    const middle = (low + high) / 2;
    if (behindFan(middle) > behindShock(middle)) low = middle;
    else high = middle;
  }
  const [p, ux] = [low, behindFan(low)];
  const expanded = { rho: left.rho * (p / left.p) ** (1 / GAMMA), ux, p };
  const shocked = { rho: (right.rho * (p + mu * right.p)) / (right.p + mu * p), ux, p };

  return (speed) => {
    if (speed < -sound(left)) return { ...left, ux: 0 };
    if (speed < ux - sound(expanded)) {
      const u = (1 - mu) * (sound(left) + speed);
      const ratio = ((u - speed) / sound(left)) ** (2 / (GAMMA - 1));
      return { rho: left.rho * ratio, ux: u, p: left.p * ratio ** GAMMA };
    }
    if (speed < ux) return expanded;
    return speed < (shocked.rho * ux) / (shocked.rho - right.rho) ? shocked : { ...right, ux: 0 };
  };
}
