import { architectureOf } from "@systole/machines";
import type { Condition, Section } from "@systole/model";
import { bits, count } from "@systole/options/text";
import type { ChosenSetting, Estimate, UntimedPlan } from "@systole/runner";
import { chipLines, verdictLines } from "./chip.ts";
import { sections, settingsSection } from "./format.ts";
import { describeMachine, workloadSections } from "./summary.ts";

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

function chipSections(plan: Estimate | UntimedPlan): Section[] {
  const { chip } = plan;
  if (chip === null) return [["Chip", [`Too large to time. ${plan.tooLarge}`]]];
  const cost = `a multiplication takes ${count(chip.channelMultiplications ?? 0)} channel multiplications`;
  return [["Chip", [...chipLines(chip), cost]], ["Verdict", verdictLines(chip)], ...workloadSections(plan)];
}

export function describePlan(plan: Estimate | UntimedPlan, chosen: readonly ChosenSetting[], columns: number): string {
  const { machine, remedy } = plan;
  const own = architectureOf(machine.arch).sections?.(machine) ?? [];
  const ofProof = own.flatMap(([heading, lines]) => (heading === "Proof" ? lines : []));
  return sections(
    [
      ["Machine", [describeMachine(machine)]],
      ["Remedy", remedy ? [remedy] : []],
      ...chipSections(plan),
      settingsSection(chosen),
      ...own.filter(([heading]) => heading !== "Proof"),
      ["Proof", [...machine.conditions.flatMap(describeCondition), ...ofProof]],
      [
        "ROM",
        [
          `${bits(machine.romBits)} in all, ${bits(machine.romBits / (machine.physicalBlocks ?? machine.blocks))} a block on average`,
        ],
      ],
      ["Link", [`${machine.linkBits} bits wide`]],
      ["Notes", machine.notes],
    ],
    columns,
  );
}
