import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Compiled test kernels stay out of the user's own cache.
const env = { XDG_CACHE_HOME: fileURLToPath(new URL('node_modules/.cache', import.meta.url)) };

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        test: {
          env,
          name: 'quick',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.long.test.ts'],
          setupFiles: ['test/support/seed.ts'],
          testTimeout: 180_000,
        },
      },
      {
        test: {
          env,
          name: 'validation',
          include: ['test/**/*.long.test.ts'],
          fileParallelism: false,
          testTimeout: 3_600_000,
        },
      },
    ],
  },
});
