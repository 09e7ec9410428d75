import { defineConfig } from 'vitest/config';

const SUITES = {
  test: { include: ['test/*.test.ts'], testTimeout: 180_000, maxWorkers: '100%' },
  schemes: { include: ['test/schemes/*.test.ts'], testTimeout: 600_000, maxWorkers: '100%' },
  product: { include: ['test/product/*.test.ts'], testTimeout: 600_000, maxWorkers: '100%' },
  slow: { include: ['test/slow/*.test.ts'], testTimeout: 3_600_000 },
};

export default defineConfig(({ mode }) => ({ test: SUITES[mode] }));
