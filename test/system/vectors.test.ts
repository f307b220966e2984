import { join } from "node:path";
import { expect, test } from "vitest";
import { record, root } from "../support/cli.ts";

// Larger blocks cut the messages of the NATS run by an order of magnitude.
test.each([
  ["bnmod.txt", "nats --block-channels 16 --hosts 2", 500, 82],
  ["RSADPComponent800_56B.txt", "memory", 60, 0],
  ["openssl-bnmod.jsonl", "memory", 500, 0],
  ["nist-rsadp.jsonl", "memory", 80, 0],
])("%s is right with --transport %s", { timeout: 900_000 }, async (file, flags, checked, skipped) => {
  const run = await record(["run", join(root, "../shared/vectors", file), "--transport", ...flags.split(" ")]);
  expect(run).toMatchObject({ status: "complete", checked, wrong: 0, skipped });
  expect(run.results).toHaveLength(checked);
});
