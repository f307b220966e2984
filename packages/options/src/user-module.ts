import { InputError } from "@systole/rns";
import { quote } from "./text/quote.ts";

export const MODULE_NAME = /\.[cm]?js$/i;

/** Inputs on which a formula's function must give what its trace does. */
export interface FormulaTrial {
  readonly modulus: bigint;
  readonly inputs: readonly bigint[];
}

/** A user's module, which a front end has opened. A module that fails or never returns throws an InputError. */
export interface UserModule {
  /** Its file's name. */
  readonly name: string;
  /** Of that file's text, in 16 hex digits. */
  readonly digest: string;
  /** Its formula as plain data, unchecked. */
  trace(trial?: FormulaTrial): unknown;
  /** What its default export returns for each list of arguments, unchecked. */
  call(calls: readonly (readonly number[])[]): unknown[];
}

/** For a path that reaches an option's reader, which means that no front end was willing to open it. */
export function refuseModulePath(path: string, name: string): never {
  throw new InputError(
    `${name} names the module ${quote(path)}, but only the command line or an API call may load code; name it there.`,
  );
}
