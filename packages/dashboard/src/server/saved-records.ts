import { randomBytes } from "node:crypto";
import { checkFits } from "@systole/cluster";
import { MACHINE_OPTIONS, planMachine } from "@systole/machines";
import { flagOf, readOptions } from "@systole/options";
import { InputError } from "@systole/rns";
import { describeWiring, type RunRecord, type Wiring } from "@systole/runner";
import { readSavedRun } from "@systole/views/report";
import { type Board, RUNS_KEPT } from "./board.ts";
import { checkRecord } from "./telemetry-schema.ts";

/** A record does not say where its links lead, so the machine is planned again. If that gives another, it is drawn without wires. */
function wiringOf({ settings, machine, chip }: RunRecord): Wiring {
  try {
    // Its own size and channels stand in for whatever the workload asked of it.
    const sized = { ...settings, bits: machine.bits, channels: machine.channels };
    const again = planMachine(readOptions(MACHINE_OPTIONS, sized, flagOf), { ways: Math.min(2, machine.arrays) || 1 });
    checkFits(again, { hosts: 1, transport: "memory", attach: false });
    const netlist = again.netlist();
    const names = (blocks: readonly { name: string }[]): string => blocks.map(({ name }) => name).join();
    if (names(netlist.blocks) === names(chip.blocks)) return describeWiring(netlist);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return { routes: [], sentBits: [] };
}

/** Puts the records of one file on the board, or none of them, and returns their ids. */
export function openRecords(board: Board, documents: readonly unknown[]): string[] {
  const records = documents.flatMap((document, i) => {
    const name = documents.length > 1 ? `Record ${i + 1}` : "The file";
    // A point of a sweep can fail before it has anything to show.
    if (!("chip" in readSavedRun(document, name))) return [];
    const record = checkRecord(document);
    if (typeof record !== "string") return [record];
    throw new InputError(`${name} is damaged: ${record} is missing or invalid; save it again with --json.`);
  });
  if (records.length === 0)
    throw new InputError("Every run in the file failed before it had a machine; see systole report for the causes.");
  if (records.length > RUNS_KEPT) {
    throw new InputError(
      `The file has ${records.length} runs, and the dashboard keeps ${RUNS_KEPT}; use systole report for a large sweep.`,
    );
  }
  return records.map((record) => {
    const id = randomBytes(8).toString("hex");
    const { workload, settings, machine, chip, cluster, status, error } = record;
    const hosts = chip.blocks.flatMap(({ host }) => host ?? []);
    board.hear(id, "file", {
      type: "start",
      workload,
      settings: { ...settings, transport: cluster.transport as typeof settings.transport },
    });
    board.hear(id, "file", { type: "picture", picture: { machine, chip, wiring: wiringOf(record), rtl: record.rtl } });
    if (hosts.length === chip.blocks.length) board.hear(id, "file", { type: "placement", hosts });
    board.hear(id, "file", { type: "end", status, error, record });
    return id;
  });
}
