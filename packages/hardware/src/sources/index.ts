import { invariant } from "@systole/rns";
import { RTL_FILES } from "../../generated/rtl.ts";

/** A file under packages/hardware/rtl, by its path there. The build puts them all into the bundle. */
export function rtlFile(path: string): string {
  invariant(Object.hasOwn(RTL_FILES, path), `there is a file rtl/${path}`);
  return RTL_FILES[path];
}

/** The files that lie directly in these folders, each by its path in an export: `rtl/NAME`. */
export function rtlFolders(...folders: readonly string[]): Record<string, string> {
  const entries = Object.entries(RTL_FILES).flatMap(([path, text]) => {
    const cut = path.lastIndexOf("/");
    return folders.includes(path.slice(0, cut)) ? [[`rtl${path.slice(cut)}`, text]] : [];
  });
  return Object.fromEntries(entries);
}

/** A source with other values for some of its parameters, each of which it declares on a line of its own. */
export function withParameters(source: string, values: Readonly<Record<string, number | string>>): string {
  return Object.entries(values).reduce((text, [name, value]) => {
    const declaration = new RegExp(`^( *(?:localparam|parameter)\\b[^=\\n]* ${name} = )[^,;\\n]+`, "m");
    invariant(declaration.test(text), `the source declares ${name}`);
    return text.replace(declaration, (_, lead: string) => `${lead}${value}`);
  }, source);
}
