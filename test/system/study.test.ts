import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { root, scratch, systole } from "../support/cli.ts";

// In the study, each command is followed by lines of its output, or by one column of its CSV as a table.
const study = readFileSync(join(root, "docs/study.md"), "utf8");
const shown = [...study.matchAll(/```sh\nsystole (.*)\n```\n\n(?:```text\n([^`]+)```|`(\w+)`:\n\n((?:\|.*\n)+))/g)];

test("every command of the study is checked", () => {
  expect(shown.length).toBeGreaterThan(0);
  expect(shown.length).toBe(study.match(/^systole /gm).length);
});

test.each(shown.map((match) => match.slice(1)))("%s", async (command, lines, column, table) => {
  const cwd = scratch();
  const { status, stdout } = await systole(command, { cwd });
  expect(status).toBe(column === "wrong" ? 1 : 0);
  if (lines) {
    for (const line of lines.trim().split("\n")) expect(stdout).toContain(line);
    return;
  }
  const points = parse(readFileSync(join(cwd, /--csv (\S+)/.exec(command)[1])), { columns: true });
  const [headings, , ...rows] = table
    .trim()
    .split("\n")
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  const across = points.length / rows.length;
  expect(rows.flatMap((row) => row.slice(-across).map(Number))).toEqual(points.map((point) => Number(point[column])));
  const said = (point, heading) =>
    heading === "Proof"
      ? { true: "holds", false: "fails" }[point.proven]
      : point[heading.replace(/[`-]/g, "").toLowerCase()];
  expect(rows.map((row) => row.slice(0, -across))).toEqual(
    rows.map((_, i) => headings.slice(0, -across).map((heading) => said(points[i * across], heading))),
  );
  if (across > 1) expect(command).toContain(` ${headings.slice(-across).join(",")} `);
});
