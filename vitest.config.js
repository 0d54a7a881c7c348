import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/**
 * Tests import `src/`, and get the build of it in `dist/`: the code that workers and users run, at
 * its full speed. Vite's own transform makes every imported name a getter.
 */
const project = (test) => ({
  resolve: { alias: [{ find: /^(?:\.\.\/)+src\//, replacement: here('dist/') }] },
  test: {
    // Compiled test kernels stay out of the user's own cache.
    env: { XDG_CACHE_HOME: here('node_modules/.cache') },
    server: { deps: { external: [/\/dist\//] } },
    ...test,
  },
});

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      project({
        name: 'quick',
        include: ['test/**/*.test.ts'],
        exclude: ['test/**/*.long.test.ts'],
        setupFiles: ['test/support/seed.ts'],
        tags: [{ name: 'slow', description: 'Left to npm run validate.' }],
        testTimeout: 180_000,
        isolate: false,
      }),
      project({
        name: 'validation',
        include: ['test/**/*.long.test.ts'],
        fileParallelism: false,
        testTimeout: 3_600_000,
      }),
    ],
  },
});
