import { readFileSync } from "node:fs";
import { collect, meterFile } from "@systole/formats/files";
import { expect, test } from "vitest";
import { describeProgress } from "../src/terminal/progress.ts";

const progress = { done: 100, checked: 64, read: 200, allRead: false, multiplications: 1000, runSeconds: 2 };

test("a file that is partly read still gets an ETA, and a pipe none", () => {
  expect(describeProgress(progress, undefined, 0.2)).toMatch(/^10% · 64 of about 1,000 done .* ETA 18 s$/);
  expect(describeProgress({ ...progress, allRead: true }, undefined, 1)).toMatch(/^50% · 64 of 200 done .* ETA 2 s$/);
  expect(describeProgress(progress)).toBe("64 done · 500 multiplications/s");
});

test("a metered file tells the share of it that was read", async () => {
  const file = await meterFile(import.meta.filename);
  expect(file.shareRead).toBe(0);
  expect(await collect(file.chunks, 1e6)).toEqual(readFileSync(import.meta.filename));
  expect([file.shareRead, (await meterFile("-")).shareRead]).toEqual([1, undefined]);
});
