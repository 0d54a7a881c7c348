import { expect, test } from 'vitest';
import { loadCase, mapFrames, run } from '../../src/index.js';
import { config } from '../support/files.js';
import { checkPlate } from '../support/plate.js';

/** The mean of |second difference of R along y| / R, from x = −6 to −1.5 m. A smooth field's falls with the square of the spacing. */
async function streaksAt(resolution, ...set) {
  const [columns, rows] = [9 * resolution, 3 * resolution];
  let R;
  const observe = mapFrames(
    async ({ stage, final, fields }) =>
      stage === 'fine' && final && (R = (await fields.read()).quantity('R')),
  );
  const { fine } = (
    await run(
      await loadCase(config('plate-14-kn1-fine'), {
        set: [`domain.cells=[${columns},${rows}]`, ...set],
      }),
      { observe },
    )
  ).stages;
  const cells = [...R.keys()]
    .slice(columns, -columns)
    .filter((cell) => cell % columns < columns / 2);
  const roughness =
    cells.reduce((sum, k) => sum + Math.abs(R[k - columns] - 2 * R[k] + R[k + columns]) / R[k], 0) /
    cells.length;
  console.log(
    `Kn 1, ${resolution} cells/m ${set}: roughness ${roughness.toExponential(1)}, converged ${fine.converged}, ${fine.steps} steps, ${fine.repairs} repairs`,
  );
  return { roughness, ...fine };
}

test('without dissipation, Kn = 1 grows streaks at 40 cells/m', async () => {
  expect(
    (await streaksAt(40, 'stages.fine.step.dissipation=null', 'stages.fine.until={steps: 5000}'))
      .roughness,
  ).toBeGreaterThan(0.01);
});

test.each([40, 80])(
  'with complex-waves, Kn = 1 converges at %i cells/m, and has none',
  async (resolution) => {
    expect(await streaksAt(resolution)).toMatchObject({
      converged: true,
      repairs: 0,
      roughness: expect.toSatisfy((value) => value < 1e-3),
    });
  },
);

test('Kn = 0.1 converges at 80 cells/m, to the reference', () =>
  checkPlate('plate-14-kn0.1-fine', 80));
