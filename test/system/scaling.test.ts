import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { scratch, systole } from "../support/cli.ts";

const WORK = "--bits 128 --count 64 --lanes 8 --exponent-bits 16 --transport memory";

test.each(["hosts", "replicas"])(
  "a sweep over --%s gives the speed-up of its own rows, and their limits",
  async (along) => {
    const cwd = scratch();
    const { status, stdout, stderr } = await systole(`sweep ${WORK} --${along} 1,2 --csv s.csv --svg s.svg`, { cwd });
    expect(status, stderr).toBe(0);
    const [one, two] = parse(readFileSync(join(cwd, "s.csv")), { columns: true });
    expect([one[along], two[along], two.computers]).toEqual(["1", "2", "1"]);
    const speedUp = `${Number((two.wall_multiplications_per_s / one.wall_multiplications_per_s).toPrecision(3))}×`;
    expect(stdout).toMatch(new RegExp(`\\n +2 +[\\d,]+ +${speedUp} +2× +${two.cores} .* ${two.wall_limit}\\n`));
    const plot = readFileSync(join(cwd, "s.svg"), "utf8");
    expect(plot).toContain(`${along} 2: ${speedUp}`);
    expect(plot).toContain(`>${two.wall_limit}</text>`);

    expect((await systole("report s.csv --html s.html", { cwd })).status).toBe(0);
    expect(readFileSync(join(cwd, "s.html"), "utf8")).toContain(`${along} 2: ${speedUp}`);
  },
);

test("--svg needs something to scale", async () => {
  const refused = await systole("sweep --bits 64,128 --svg s.svg", { cwd: scratch() });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("such as --hosts 1,2,4") });
});
