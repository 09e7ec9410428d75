import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test:
    mode === 'slow'
      ? { include: ['test/slow/**/*.test.ts'], testTimeout: 3_600_000 }
      : {
          include: ['test/**/*.test.ts'],
          exclude: ['test/slow/**'],
          testTimeout: 180_000,
          maxWorkers: '100%',
        },
}));
