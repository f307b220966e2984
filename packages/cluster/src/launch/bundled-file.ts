import { existsSync } from "node:fs";
import { join } from "node:path";
import { ClusterError } from "@systole/fabric";

/** A file in the package's dist folder, whether this code runs from there, from the benchmark or from source. */
export function bundledFile(name: string): string {
  const folders = [".", "../../../dist", "../../../../dist"];
  const found = folders.map((folder) => join(import.meta.dirname, folder, name)).find(existsSync);
  if (!found) throw new ClusterError(`${name} is missing from Systole's dist folder; run npm run build.`);
  return found;
}
