import { expect, test } from 'vitest';
import { checkPlate } from '../support/plate.js';

test.each([
  ['plate-14-kn0.1', 20],
  ['plate-14-kn0.1', 40],
  ['plate-10-kn0.1', 40],
  ['plate-10-kn1', 40],
])('%s matches the reference at %i cells/m', async (name, resolution) => {
  await checkPlate(name, resolution);
});

test("plate-14-kn1 matches the reference, and the paper's x2, at 20 cells/m", async () => {
  const { x2 } = await checkPlate('plate-14-kn1', 20);
  expect(Math.abs(x2 + 0.8186)).toBeLessThan(0.025);
});
