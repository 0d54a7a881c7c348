import { test } from 'vitest';
import { checkPlate } from '../support/plate.js';

test('the 14-moment plate at Kn = 0.1 matches the reference at 20 cells/m', async () => {
  await checkPlate('plate-14-kn0.1', 20, { workers: 1 });
});
