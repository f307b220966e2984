import { access, constants, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { messageOf } from "@systole/fabric";
import { makeFolderFor, removeEmptyFolders } from "@systole/formats/files";
import { HASHES, type HashName, PADDINGS, type Scheme } from "@systole/formats/rsa";
import { values } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type Flags, readFlag } from "../config.ts";
import { refuseOverwrite } from "../overwrite.ts";

export const OPERATIONS = ["sign", "verify", "encrypt", "decrypt"] as const;

/** The flags of `rsa`, checked. */
export interface RsaRequest {
  readonly operation: (typeof OPERATIONS)[number];
  readonly keyPath: string;
  readonly keyId: string | undefined;
  readonly inPath: string;
  /** What `verify` reads. */
  readonly signaturePath: string | undefined;
  /** Undefined for stdout. */
  readonly outPath: string | undefined;
  readonly scheme: Scheme;
}

function hashName(value: unknown, name: string): HashName {
  return values.choice(HASHES)(
    String(value)
      .replace(/^sha2?-/i, "sha")
      .replace("/", "-"),
    name,
  );
}

function hexBytes(value: unknown, name: string): Buffer {
  // A config turns unquoted digits into a number, which has lost its leading zeros.
  const match = typeof value === "string" ? /^(?:0x)?((?:[\da-f]{2})*)$/i.exec(value.trim()) : null;
  return match
    ? Buffer.from(match[1], "hex")
    : values.refuse(name, value, "give bytes as pairs of hex digits, in quotes in a config");
}

function readScheme(flags: Flags): Scheme {
  const hash = readFlag(flags, "hash", hashName) ?? "sha256";
  return {
    padding: readFlag(flags, "padding", values.choice(PADDINGS)) ?? "pkcs1",
    hash,
    mgf1Hash: readFlag(flags, "mgf1Hash", hashName) ?? hash,
    saltBytes: readFlag(flags, "saltLength", values.whole(0, 1024)),
    label: readFlag(flags, "label", hexBytes),
    crt: readFlag(flags, "crt", values.flag) ?? false,
  };
}

export async function readRequest(flags: Flags, word: string): Promise<RsaRequest> {
  const operation = values.choice(OPERATIONS)(word, "The operation");
  const path = (name: string): string | undefined => readFlag(flags, name, values.text);
  const required = (name: string): string => {
    const given = path(name);
    if (given === undefined) throw new InputError(`rsa ${operation} needs --${name} FILE; add it.`);
    return given;
  };
  const [keyPath, inPath] = [required("key"), required("in")];
  const signaturePath = operation === "verify" ? required("signature") : undefined;
  const inputs = [keyPath, inPath, ...(signaturePath ? [signaturePath] : [])];
  if (inputs.filter((input) => input === "-").length > 1) {
    throw new InputError("Only one of --key, --in and --signature can be stdin; give the others as files.");
  }

  // Signing may name its output as verifying names its input.
  const outFlag = operation === "sign" && path("out") === undefined ? "signature" : "out";
  const unused = operation === "verify" || outFlag === "signature" ? "out" : "signature";
  if (path(unused) !== undefined)
    throw new InputError(`This rsa ${operation} has no use for --${unused}; leave it out.`);
  const outPath = path(outFlag) === "-" ? undefined : path(outFlag);
  await refuseOverwrite(flags, inputs, [outFlag]);
  if (outPath) await checkWritable(outPath);
  return {
    operation,
    keyPath,
    keyId: readFlag(flags, "keyId", values.text),
    inPath,
    signaturePath,
    outPath,
    scheme: readScheme(flags),
  };
}

function cannotWrite(path: string, cause: string): InputError {
  return new InputError(`Cannot write ${quote(path)} (${cause.split(",")[0]}); choose another path.`);
}

/** Fails before the work, and unlike opening the file leaves nothing behind if the work fails. */
async function checkWritable(path: string): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) throw cannotWrite(path, "it is a folder");
  try {
    const made = await makeFolderFor(path);
    await access(found ? path : `${dirname(path)}/.`, constants.W_OK).finally(() => removeEmptyFolders(made));
  } catch (error) {
    throw cannotWrite(path, messageOf(error));
  }
}

export async function writeOutput({ operation, outPath }: RsaRequest, bytes: Buffer): Promise<void> {
  if (outPath === undefined) return void process.stdout.write(bytes);
  try {
    await makeFolderFor(outPath);
    await writeFile(outPath, bytes, { mode: operation === "decrypt" ? 0o600 : 0o666 });
  } catch (error) {
    throw cannotWrite(outPath, messageOf(error));
  }
}
