import os from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** Vitest starts with the largest files. The workbench's is small and the slowest, and would run last and alone. */
class WorkbenchFirst extends BaseSequencer {
  async sort(files) {
    const isWorkbench = ({ moduleId }) => Number(moduleId.endsWith('workbench/extension.test.ts'));
    return (await super.sort(files)).sort((a, b) => isWorkbench(b) - isWorkbench(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    sequence: { sequencer: WorkbenchFirst },
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // Vitest would leave one core idle, though the long suites mostly wait for other processes.
    maxWorkers: Math.min(os.availableParallelism(), 4),
  },
});
