// Answers as they travel: a line of hex for each case. Two clerks that agree write the same line.
import type { Answer } from "@systole/workloads";

const LINE = /^([0-9a-f]+|\[([0-9a-f]+(,[0-9a-f]+)*)?\])$/;

export function answerLine(answer: Answer): string {
  return typeof answer === "bigint" ? answer.toString(16) : `[${answer.map((entry) => entry.toString(16))}]`;
}

/** Undefined if the line is missing or is no answer. It may come from anybody. */
export function readAnswerLine(line: string | undefined): Answer | undefined {
  if (line === undefined || !LINE.test(line)) return undefined;
  if (!line.startsWith("[")) return BigInt(`0x${line}`);
  return (line.match(/[0-9a-f]+/g) ?? []).map((digits) => BigInt(`0x${digits}`));
}

export function joinLines(lines: readonly string[]): Uint8Array {
  return Buffer.from(lines.join("\n"), "latin1");
}

export function splitLines({ buffer, byteOffset, length }: Uint8Array): string[] {
  return Buffer.from(buffer, byteOffset, length).toString("latin1").split("\n");
}
