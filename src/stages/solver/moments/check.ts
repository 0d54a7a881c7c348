/** What can be known to be wrong with a moment solver before it runs. */
import type { Problem } from '../../../errors.js';
import { CUT_REACH } from '../../../grid/cut-mesh.js';
import { describeCells, describePoint, indexAt, type Grid } from '../../../grid/grid.js';
import { encloses, firstMeeting } from '../../../grid/outline.js';
import { EDGES } from '../../../grid/walls.js';
import { SI } from '../../../physics/units.js';
import type { Setup } from '../../graph-stage.js';
import { compileScheme } from './compile.js';
import { isAligned, type Scheme } from './scheme.js';
import { diffusivities } from './diffusion.js';
import { inputs } from '../../../kernels/expression.js';

/** Cut cells need bodies that keep clear of each other, and of periodic edges. */
export function checkCutBodies({ bodies, boundaries }: Setup, grid: Grid): Problem[] {
  const all = Object.entries(bodies);
  if (all.every(([, body]) => isAligned(body))) return [];
  const messages = all.flatMap(([name, body], k) => [
    ...all.slice(0, k).flatMap(([other, outline]) => {
      const at =
        firstMeeting(body, outline)?.at ??
        [body, outline].find((each, j) => encloses([outline, body][j], each.points[0]))?.points[0];
      return at
        ? [
            `"${name}" meets "${other}" at ${describePoint(at)}. For moments, only plates parallel to the axes may meet: join them into one polygon.`,
          ]
        : [];
    }),
    ...grid.flatMap((axis, a) => {
      const near = body.points.some(
        (point) => Math.abs(indexAt(axis, point[a]) - axis.cells / 2) > axis.cells / 2 - CUT_REACH,
      );
      return near && boundaries[EDGES[a][0]].wraps
        ? [
            `"${name}" must stay ${CUT_REACH} cells from the periodic edges. Move it, or use more cells.`,
          ]
        : [];
    }),
  ]);
  return messages.map((message) => ({ path: [], message }));
}

function checkWalls(scheme: Scheme): Problem[] {
  const on = `on this stage's ${describeCells(scheme.grid)}`;
  return scheme.walls.flatMap(({ name, normal, face, start, end, movedTo }): Problem[] => {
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
  const compiled = compileScheme(scheme, SI, scheme.model.variables.keys());
  if (scheme.dissipation)
    diffusivities(compiled, scheme.dissipation, inputs(compiled.state.length));
  return problems;
}
