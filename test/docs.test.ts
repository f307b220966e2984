import { expect, test } from "vitest";
import { root } from "./support/cli.ts";
import { brokenLinks, readManual } from "./support/manual.ts";

const manual = readManual(root);

test("every link leads to a file and a heading that exist", () => {
  expect(brokenLinks(root)).toEqual([]);
});

test("the README lists every page", () => {
  const [, contents] = manual["README.md"].split("## The manual");
  expect(Object.keys(manual).filter((page) => !contents.includes(`(${page})`))).toEqual(["README.md"]);
});

test("the manual stays under 30,000 words", () => {
  expect(Object.values(manual).join("\n").match(/\S+/g).length).toBeLessThan(30_000);
});

test("only the page for developers points outside the project", () => {
  const pointing = Object.keys(manual).filter((page) => /\.\.\/shared|our copy/i.test(manual[page]));
  expect(pointing.filter((page) => page !== "docs/architecture.md")).toEqual([]);
});
