import { architectureOf } from "@systole/machines";
import type { Condition, Section } from "@systole/model";
import { bits, count } from "@systole/options/text";
import type { ChosenSetting, Estimate, UntimedPlan } from "@systole/runner";
import { chipLines, leadingChipLines, verdictLines } from "./chip.ts";
import { sections, settingsSection } from "./format.ts";
import { describeMachine, type SummaryStyle, workloadSections } from "./summary.ts";

function describeCondition({ name, statement, value, limit, unit, holds }: Condition): string[] {
  const verdict = `${holds ? "holds " : "BROKEN"}  ${statement}`;
  if (name === "coprime") return [verdict];
  const margin = Math.abs(limit - value);
  const figures =
    unit === "bits"
      ? `2^${value.toFixed(2)} against 2^${limit.toFixed(2)}: ${holds ? "margin" : "short by"} ${margin.toFixed(2)} bits`
      : `${Number(value.toPrecision(5))} against ${Number(limit.toPrecision(5))}: ${holds ? "margin" : "over by"} ${Number(margin.toPrecision(3))}`;
  return [verdict, `        ${figures}`];
}

const MORE = "--verbose adds the critical path, links, moduli, proof and ROM.";

function chipSections(plan: Estimate | UntimedPlan, verbose: boolean): Section[] {
  const { chip } = plan;
  if (chip === null) return [["Chip", [`Too large to time. ${plan.tooLarge}`]]];
  const cost = `a multiplication takes ${count(chip.channelMultiplications ?? 0)} channel multiplications`;
  return [
    ["Chip", verbose ? [...chipLines(chip), cost] : leadingChipLines(chip)],
    ["Verdict", verdictLines(chip)],
    ...workloadSections(plan),
  ];
}

/** The times and the verdict come first, unless the design is unsound: then that is the answer. */
export function describePlan(
  plan: Estimate | UntimedPlan,
  chosen: readonly ChosenSetting[],
  { columns, verbose }: SummaryStyle,
): string {
  const { machine, remedy } = plan;
  const own = architectureOf(machine.arch).sections?.(machine) ?? [];
  const ofProof = own.flatMap(([heading, lines]) => (heading === "Proof" ? lines : []));
  const conditions = machine.conditions.filter(({ holds }) => verbose || !holds).flatMap(describeCondition);
  const soundness: Section[] = [
    ["Machine", [describeMachine(machine)]],
    ["Proof", [...conditions, ...(verbose ? ofProof : [])]],
    ["Remedy", remedy ? [remedy] : []],
  ];
  const times = chipSections(plan, verbose);
  const details: Section[] = [
    ...own.filter(([heading]) => heading !== "Proof"),
    ["ROM", [`${bits(machine.romBits)} in all, ${bits(machine.romBits / machine.blocks)} a block on average`]],
    ["Link", [`${machine.linkBits} bits wide`]],
    settingsSection(chosen),
  ];
  return sections(
    [
      ...(machine.proven ? [...times, ...soundness] : [...soundness, ...times]),
      ...(verbose ? details : []),
      ["Notes", [...machine.notes, ...(verbose ? [] : [MORE])]],
    ],
    columns,
  );
}
