import { randomUUID } from "node:crypto";
import type { Machine } from "@systole/model";
import { MACHINE_GROUPS, optionsIn, type Settings } from "../settings/settings.ts";
import type { Workshop } from "../workshop.ts";
import type { CaseSet } from "./case-set.ts";
import type { BatchOrder } from "./clerk.ts";

// Nothing about the broker, which may be a secret.
const SENT = [...Object.keys(optionsIn(MACHINE_GROUPS)), "kernel"] as (keyof Settings)[];

/** All that a clerk needs to make a batch of these cases for this machine. */
export function orderFor(set: CaseSet, machine: Machine, workshop: Workshop, settings: Settings): BatchOrder {
  return {
    id: randomUUID(),
    cases: set.data(),
    settings: Object.fromEntries(SENT.map((name) => [name, settings[name]])),
    plannedFor: workshop.plannedFor(machine),
  };
}
