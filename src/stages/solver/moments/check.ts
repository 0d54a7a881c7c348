/** What can be known to be wrong with a moment solver before it runs. */
import type { Problem } from '../../../errors.js';
import { describeCells, type Point } from '../../../grid/grid.js';
import { SI } from '../../../physics/units.js';
import { compileScheme } from './compile.js';
import { wallsOf, type Scheme } from './scheme.js';

const describePoint = (point: Point): string =>
  `[${point.map((x) => +x.toPrecision(6)).join(', ')}]`;

function checkWalls(scheme: Scheme): Problem[] {
  const on = `on this stage's ${describeCells(scheme.grid)}`;
  return wallsOf(scheme).flatMap(({ name, normal, face, start, end, movedTo }): Problem[] => {
    if (start === end || face === 0 || face === scheme.grid[normal].cells) {
      const message = `${on}, the body "${name}" separates no two cells. Use more cells.`;
      return [{ path: [], message }];
    }
    if (!movedTo) return [];
    const place = `from ${describePoint(movedTo.from)} to ${describePoint(movedTo.to)}`;
    const message = `${on}, the body "${name}" is moved to the nearest cell faces, ${place}.`;
    return [{ path: [], message, warning: true }];
  });
}

/** Throws if one of the scheme's stages cannot be traced. */
export function checkScheme(scheme: Scheme): Problem[] {
  const problems = checkWalls(scheme);
  if (scheme.cfl > 1) {
    problems.push({
      path: ['cfl'],
      message: 'above 1, explicit steps are unstable.',
      warning: true,
    });
  }
  compileScheme(scheme, SI, scheme.model.variables.keys());
  return problems;
}
