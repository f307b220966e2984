import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, describe, expect, test } from "vitest";
import { CLI, root, start, systole } from "../support/cli.ts";
import { readManual } from "../support/manual.ts";

const manual = readManual(root);
// Every command of these is run. On other pages, those that are followed by output.
const RUN_WHOLE = ["README.md", "docs/tutorial.md", "docs/study.md"];
// CI, the package test and the Compose test run these.
const RUN_ELSEWHERE = ["npm start", "npm test", "docker compose up"];
// Commands, and perhaps lines of their output, or one column of their CSV file as a table.
const EXAMPLE = /```sh\n([^`]+)```\n(?:\n```text\n([^`]+)```|\n`(\w+)`:\n\n((?:\|.*\n)+))?/g;

const home = mkdtempSync(join(tmpdir(), "systole-manual-"));

function execute(file, args, cwd) {
  const options = { cwd, env: { ...process.env, FORCE_COLOR: "0", NODE: process.execPath, CLI }, timeout: 280_000 };
  return new Promise((resolve) => {
    execFile(file, args, options, (error, output, errors) =>
      resolve({ status: error ? error.code : 0, output, errors }),
    );
  });
}

const typed = (command, cwd) => execute("sh", ["-c", `exec 2>&1; systole() { "$NODE" "$CLI" "$@"; }; ${command}`], cwd);

/** The first part of a quote that the output lacks. Parts come in order, spacing is free, and … stands for anything. */
function missing(quote, output) {
  const plain = (text) => text.replace(/\s+/g, " ").trim();
  let rest = ` ${plain(output)} `;
  return quote
    .split(/[\n…]/)
    .map(plain)
    .filter(Boolean)
    .find((part) => {
      const at = rest.indexOf(` ${part} `);
      rest = rest.slice(at + 1 + part.length);
      return at < 0;
    });
}

function expectTable(command, cwd, column, table) {
  const points = parse(readFileSync(join(cwd, /--csv (\S+)/.exec(command)[1])), { columns: true });
  const cellsOf = (line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim());
  const [headings, , ...rows] = table.trim().split("\n").map(cellsOf);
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
}

function examplesOf(page) {
  return [...manual[page].matchAll(EXAMPLE)].flatMap(([, block, quote, column, table]) => {
    if (!quote && !table && !RUN_WHOLE.includes(page)) return [];
    const lines = block
      .trim()
      .split("\n")
      .filter((line) => !RUN_ELSEWHERE.includes(line));
    return lines.map((line, i) => [
      line.replace("npm start --", "systole"),
      i === lines.length - 1 ? { quote, column, table } : {},
    ]);
  });
}

// The pictures take a whole search, which can go on beside the commands.
const drawn = mkdtempSync(join(home, "images-"));
const drawing = execute(process.execPath, ["scripts/diagrams.mjs", drawn], root);

afterAll(async () => {
  await drawing;
  rmSync(home, { recursive: true, force: true });
}, 300_000);

test("a quote fails on a changed figure, or on lines out of order", () => {
  const output = "step   225 ns, and\n  more\nlast";
  expect(missing("step 225 ns, …\nlast", output)).toBeUndefined();
  expect(["step 22", "25 ns,", "last\nstep"].map((quote) => missing(quote, output))).toEqual([
    "step 22",
    "25 ns,",
    "step",
  ]);
});

test.each(Object.keys(manual))("all the output that %s quotes follows its command", (page) => {
  const quotes = examplesOf(page).filter(([, { quote }]) => quote);
  expect(manual[page].match(/```(text|console)/g) ?? []).toHaveLength(quotes.length);
});

describe.each(Object.keys(manual).filter((page) => examplesOf(page).length > 0))("%s", (page) => {
  const cwd = mkdtempSync(join(home, "page-"));
  symlinkSync(join(root, "examples"), join(cwd, "examples"));

  test.each(examplesOf(page))("%s", { timeout: 300_000 }, async (command, { quote, column, table }) => {
    if (command === "systole dashboard") {
      const [url] = await start("dashboard").waitFor(/http:\S+/, "stdout");
      expect((await fetch(url)).status).toBe(200);
      return;
    }
    const { status, output } = await typed(command, cwd);
    const failing = column === "wrong" || quote?.startsWith("systole: Block");
    expect([status, output]).toEqual([failing ? 1 : 0, expect.stringMatching(command.includes(" > ") ? /^$/ : /\d/)]);
    if (quote) expect(missing(quote, output), output).toBeUndefined();
    if (table) expectTable(command, cwd, column, table);
  });
});

const programs = Object.entries(manual).flatMap(([page, text]) =>
  [...text.matchAll(/```js\n(import [^`]+)```/g)].map(([, code]) => [page, code]),
);

test.each(programs)("the program in %s prints what its comments say", async (_, code) => {
  const comments = [...code.matchAll(/; \/\/ (.*\n)/g)].map(([, text]) => text).join("");
  expect(await execute(process.execPath, ["--input-type=module", "-e", code], root)).toMatchObject({
    status: 0,
    output: comments,
  });
});

async function namesUnder(path) {
  const { stdout } = await systole([...path, "--help"]);
  const commands =
    stdout
      .split("Commands:")[1]
      ?.split("\n\n")[0]
      .match(/(?<=^ {2})(?!help)[a-z]+/gm) ?? [];
  const names = [...commands, ...(stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? [])];
  for (const command of commands) names.push(...(await namesUnder([...path, command])));
  return names;
}

test("the reference has every command and flag, and no page has a flag that does not exist", async () => {
  const names = new Set(await namesUnder([]));
  expect([...names]).toEqual(expect.arrayContaining(["verilog", "--salt-length"]));
  expect([...names].filter((name) => !new RegExp(`\`${name}[\` ]`).test(manual["docs/cli.md"]))).toEqual([]);
  const used = Object.values(manual).flatMap(
    (text) => text.match(/(?<=^(?:systole|npm start --) [^#\n]*)--[a-z][\w-]*/gm) ?? [],
  );
  expect(used.filter((flag) => !names.has(flag))).toEqual([]);
});

test("the diagrams are what npm run diagrams draws", { timeout: 300_000 }, async () => {
  expect(await drawing).toMatchObject({ status: 0 });
  const filesIn = (folder) =>
    Object.fromEntries(
      readdirSync(folder)
        // The benchmark measures that one.
        .filter((name) => name.endsWith(".svg") && name !== "scaling.svg")
        .map((name) => [name, readFileSync(join(folder, name), "utf8")]),
    );
  expect(filesIn(drawn)).toEqual(filesIn(join(root, "docs/images")));
});
