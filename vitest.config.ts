import { defineConfig } from 'vitest/config'

// Timeouts only bound a hang: tests wait for conditions, and a loaded machine must not fail them.
const shared = { testTimeout: 60_000, hookTimeout: 60_000, setupFiles: 'test/support/hooks.ts' }

export default defineConfig({
  test: {
    globalSetup: 'test/support/setup.ts',
    // Tests mostly wait on other processes, so more workers than cores still pays.
    maxWorkers: 3,
    projects: [
      {
        test: { name: 'main', include: ['test/**/*.test.{ts,tsx}'], exclude: ['test/interop/**'], ...shared },
      },
      { test: { name: 'interop', include: ['test/interop/**/*.test.ts'], ...shared, hookTimeout: 600_000 } },
    ],
  },
})
