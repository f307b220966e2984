import { flagFor, isChosen, shellWord } from "@systole/options";
import { OPTIONS, type Settings, type WorkloadRecord } from "@systole/runner";
import type { Form } from "../protocol.ts";
import { FORM_OPTIONS } from "./form.ts";

// A reader should not have to know the defaults of these.
const ALWAYS = ["op", "count", "seed"];

/** The form and the command line that repeat a run, if `systole stress` can without a file of the user's. */
export function repeatOf(workload: WorkloadRecord, settings: Partial<Settings>): { form?: Form; command?: string } {
  const seeded = workload.seed !== undefined && workload.op !== undefined;
  const values: Readonly<Record<string, unknown>> = { ...settings, ...workload };
  const chosen = [...new Set(["bits", ...Object.keys(OPTIONS)])].filter(
    (name) => ALWAYS.includes(name) || isChosen(OPTIONS[name], values[name]),
  );
  if (!seeded || workload.key !== undefined || chosen.some((name) => typeof values[name] === "object")) return {};
  const words = chosen.map((name) => {
    const flag = flagFor(name, OPTIONS[name]);
    return OPTIONS[name].value === "" ? flag : `${flag} ${shellWord(String(values[name]))}`;
  });
  const inForm = chosen.filter((name) => Object.hasOwn(FORM_OPTIONS, name));
  return {
    form: Object.fromEntries(inForm.map((name) => [name, String(values[name])])),
    command: `systole stress ${words.join(" ")}`,
  };
}
