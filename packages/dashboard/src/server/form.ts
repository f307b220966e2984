import { ARCHITECTURES, foreignOptions } from "@systole/machines";
import type { MachineDescription } from "@systole/model";
import { type OptionTable, respell } from "@systole/options";
import { OPTIONS } from "@systole/runner";
import { takes, WORKLOADS } from "@systole/workloads";
import type { Form, FormField } from "../protocol.ts";

// The server takes requests of up to 64 kB.
const MAX_LENGTH = 200;

/**
 * All that a page can set. Nothing here names a file or an address, or reaches beyond the run
 * in any other way; the broker and --attach come from the dashboard's own command line.
 */
export const FORM_OPTIONS: OptionTable = Object.fromEntries(Object.entries(OPTIONS).filter(([, { field }]) => field));

/** A workload that needs a file, such as a module, is for the command line. */
const FORM_WORKLOADS = WORKLOADS.filter(({ required = [] }) => required.every((name) => name in FORM_OPTIONS));

function choicesByOp(name: string): FormField["byOp"] {
  const own = FORM_WORKLOADS.flatMap(({ name: op, options }) => {
    const { choices, initial } = options[name] ?? {};
    return choices && options[name] !== OPTIONS[name] ? [[op, { choices, usual: String(initial ?? "") }]] : [];
  });
  return own.length > 0 ? Object.fromEntries(own) : undefined;
}

function isOfDesign(name: string): boolean {
  return OPTIONS[name].group === "Machine" && name !== "preset" && OPTIONS[name].initial === undefined;
}

export const FORM_FIELDS: readonly FormField[] = Object.entries(OPTIONS).flatMap(([name, option]) => {
  const { field, group, value, initial, choices } = option;
  if (!field) return [];
  return {
    maxLength: MAX_LENGTH,
    usual: String(initial ?? ""),
    ...field,
    name,
    choices: name === "op" ? FORM_WORKLOADS.map((workload) => workload.name) : choices,
    byOp: choicesByOp(name),
    ofDesign: isOfDesign(name),
    foreignTo: ARCHITECTURES.filter((arch) => name in foreignOptions(arch)).map((arch) => arch.name),
    ticked: value === "" ? String(initial !== true) : undefined,
    ops: WORKLOADS.filter((workload) => group !== "Workload" || takes(workload, name)).map((workload) => workload.name),
  };
});

/** What a preset, the workload or the search made of the design's fields that were left empty. */
export function impliedValues(form: Form, machine: MachineDescription): Form {
  const values = Object.entries(FORM_OPTIONS).flatMap(([name, { column }]) => {
    const unit = column?.heading?.endsWith("_mhz") ? "MHz" : "";
    const value = (isOfDesign(name) || unit) && !form[name] ? column?.cell?.(undefined, machine) : undefined;
    if (value === undefined || value === null) return [];
    return [[name, unit ? `${Number(Number(value).toPrecision(4))}${unit}` : String(value)]];
  });
  return Object.fromEntries(values);
}

/** An error with the form's labels in place of flags, and the first field that it names. */
export function inFormWords(message: string): { readonly error: string; readonly field: string | undefined } {
  let field: string | undefined;
  const error = respell(message, FORM_OPTIONS, (name, value, option) => {
    field ??= name;
    return `“${option.field?.label}”${value === undefined || option.value === "" ? "" : ` ${value}`}`;
  });
  return { error, field };
}
