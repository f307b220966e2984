import { hex } from "@systole/rns";
import type { Session, Settings } from "@systole/runner";
import { VERSION } from "@systole/runner";
import type { ArithmeticCase, Result, Stress } from "@systole/workloads";
import { ANY_POWER } from "@systole/workloads";
import { ExportFolder } from "./folder.ts";
import { casesToRecord, type Recording } from "./recording.ts";
import { writeRom } from "./rom.ts";
import { type Recorded, writeVectors } from "./vectors.ts";
import { requireChain, writeVerilog } from "./verilog.ts";

export interface ExportRequest extends Pick<Recording, "onProgress"> {
  readonly kind: "verilog" | "rom" | "vectors";
  readonly out: string;
  /** The modulus, and the cases to record. `rom` runs none. */
  readonly stress: Stress & Pick<ArithmeticCase, "op"> & { readonly modulus: bigint };
}

export interface Exported {
  readonly files: number;
  readonly manifestName: string;
  readonly results: readonly Result[];
}

/**
 * The settings of the session that an export needs. Link values are the same on every transport,
 * and one lane with frequent checkpoints delivers them in file order, a few steps at a time.
 */
export function exportSettings(settings: Settings): Settings {
  return { ...settings, transport: "memory", hosts: 1, lanes: 1, checkpointSteps: 4 };
}

export async function exportMachine(
  session: Session,
  { kind, out, stress, onProgress }: ExportRequest,
): Promise<Exported> {
  const { op, modulus, seed } = stress;
  const machine = session.machineFor({ ...ANY_POWER, op, m: modulus });
  if (kind === "verilog") requireChain(machine.description);
  const cases = kind === "rom" ? [] : casesToRecord(session, machine, stress);
  const loaded = session.workshop.load(machine, modulus);
  const folder = new ExportFolder(out, kind);
  try {
    const { manifest, results }: Recorded =
      kind === "rom"
        ? { manifest: writeRom(folder, loaded), results: [] }
        : await (kind === "verilog" ? writeVerilog : writeVectors)(folder, loaded, { session, cases, onProgress });
    const files = folder.commit({
      version: VERSION,
      modulus: hex(modulus),
      seed: kind === "rom" ? undefined : seed,
      machine: machine.description,
      ...manifest,
    });
    return { files, manifestName: folder.manifestName, results };
  } finally {
    folder.close();
  }
}
