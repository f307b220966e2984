import { defineConfig } from "vitest/config";

const limits = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: "core", include: ["packages/*/test/**/*.test.ts", "test/*.test.ts"], ...limits } },
      // These need Docker, Chromium, a Verilog simulator or minutes of time; .ci/run runs them.
      { test: { name: "system", include: ["test/system/*.test.ts"], fileParallelism: false, ...limits } },
    ],
  },
});
