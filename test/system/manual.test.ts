import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { root, scratch, start, systole } from "../support/cli.ts";

const read = (path) => readFileSync(join(root, path), "utf8");
const pages = [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const commands = [...read("README.md").matchAll(/```sh\n([^`]+)```/g)].flatMap(([, block]) => block.trim().split("\n"));
const withArguments = commands.flatMap((line) => /^npm start -- (.*)/.exec(line)?.[1] ?? []);

test("the README's other commands are the two that the package test and CI run", () => {
  expect(commands.filter((line) => !line.startsWith("npm start -- "))).toEqual(["npm start", "npm test"]);
});

test.each(withArguments)("npm start -- %s", async (args) => {
  if (args === "dashboard") {
    const [url] = await start(args).waitFor(/http:\S+/, "stdout");
    expect((await fetch(url)).status).toBe(200);
  } else {
    expect(await systole(args, { cwd: scratch() })).toMatchObject({ status: 0, stdout: expect.stringMatching(/\d/) });
  }
});

test("the library example runs", () => {
  const [, example] = /```js\n([^`]+)```/.exec(read("docs/cli.md"));
  const env = { ...process.env, FORCE_COLOR: "0" };
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", example], {
    cwd: root,
    encoding: "utf8",
    env,
  });
  expect(output).toBe("176\n[ 1n, 1n, 1n ]\n58n\n");
});

test.each(pages)("%s links only to files and headings that exist", (page) => {
  const anchor = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-");
  const broken = [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(([, file, fragment]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(root, target))) return true;
    return (
      fragment !== "" && ![...read(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchor(heading) === fragment)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
  if (page !== "README.md") expect(read("README.md")).toContain(`(${page})`);
});
