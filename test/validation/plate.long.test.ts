import { expect, test } from 'vitest';
import { testOn } from '../support/backends.js';
import { checkPlate, relativeL1 } from '../support/plate.js';

test.each([
  ['plate-14-kn0.1', 20],
  ['plate-14-kn0.1', 40],
  ['plate-14-kn0.1-fine', 40],
  ['plate-10-kn0.1', 40],
  ['plate-10-kn1', 40],
])('%s matches the reference at %i cells/m', async (name, resolution) => {
  await checkPlate(name, resolution);
});

test("plate-14-kn1 matches the reference, and the paper's x2, at 20 cells/m", async () => {
  const { x2 } = await checkPlate('plate-14-kn1', 20);
  expect(Math.abs(x2 + 0.8186)).toBeLessThan(0.025);
});

for (const [backend, precision] of [
  ['webgpu', 'f32'],
  ['native', 'f32'],
]) {
  testOn(backend)(`the plate on ${backend} in f32 has the f64 density`, async () => {
    const single = await checkPlate('plate-14-kn0.1', 20, { backend, precision });
    const double = await checkPlate('plate-14-kn0.1', 20, { precision: 'f64' });
    const error = relativeL1(single.density, double.density);
    console.log(`${backend} f32 against f64: relative L1 in density ${error.toExponential(1)}`);
    expect(error).toBeLessThan(1e-3);
  });
}
