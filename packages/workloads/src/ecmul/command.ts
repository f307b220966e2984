import { optional, parseInteger, text, type ValuesOf } from "@systole/options";
import { quote } from "@systole/options/text";
import { hex, InputError } from "@systole/rns";
import { LAZY_OPTION } from "../compiler/variants.ts";
import { curveOption } from "../curve-names.ts";
import type { CommandFiles, CurveKey, WorkloadCommand } from "../workload.ts";
import { type EcmulCase, ecmulCase } from "./cases.ts";
import { CURVE_NAMES, CURVES, curveNamed, type EllipticCurve } from "./curves.ts";
import { CurveReader, type Written } from "./written.ts";

const KEY_FILE = /\.(pem|der|jwk|json|key|pub|crt|cer)$/i;

const { read, choices, help } = curveOption(CURVE_NAMES);

const OPTIONS = {
  curve: optional(read, { group: "Workload", value: "name", choices, help: `${help} (default: the key's, or p256)` }),
  lazy: LAZY_OPTION,
  point: optional((value, name) => (Array.isArray(value) ? value.join() : text(value, name)), {
    group: "Workload",
    value: "X,Y",
    help: "the point to multiply, also as SEC 1 bytes or infinity; X alone on x25519 (default: the generator)",
  }),
  key: optional(text, { group: "Workload", value: "file", help: "a private key as PEM, DER or JWK, in place of K" }),
  peer: optional(text, { group: "Workload", value: "file", help: "a public key or certificate, in place of --point" }),
};

function typed(text: string, name: string, sources: CommandFiles): Written {
  return {
    name,
    text,
    integer() {
      sources.checkZeros(text, name);
      return parseInteger(text, name);
    },
    parts() {
      const parts = text.replace(/^\s*[([](.*)[)\]]\s*$/s, "$1").split(",");
      if (parts.length > 2) throw new InputError(`${name} is ${quote(text)}. Write X,Y with one comma, or infinity.`);
      return parts.map((part, i) => typed(part.trim(), `${"XY"[i]} of ${name}`, sources));
    },
  };
}

interface NamedKey extends CurveKey {
  readonly name: string;
}

async function keyFor(
  [flag, path]: readonly [string, string | undefined],
  [argument, given]: readonly [string, string | undefined],
  sources: CommandFiles,
): Promise<NamedKey | undefined> {
  if (given !== undefined && KEY_FILE.test(given))
    throw new InputError(`${argument} is ${quote(given)}, which looks like a key's file. Give that to ${flag}.`);
  if (path === undefined) return undefined;
  if (given !== undefined) throw new InputError(`${flag} takes the place of ${argument}; give only one of them.`);
  return { ...(await sources.key(path)), name: sources.name(path) };
}

function curveOf({ curve: asked }: ValuesOf<typeof OPTIONS>, keys: readonly (NamedKey | undefined)[]): EllipticCurve {
  let [curve, source] = [asked && CURVES[asked], "--curve"];
  for (const key of keys.filter((key) => key !== undefined)) {
    const own = curveNamed(key.curve);
    if (!own) throw new InputError(`${key.name} holds a key on ${quote(key.curve)}. Give one on ${help}.`);
    if (curve && curve !== own)
      throw new InputError(`${key.name} holds a key on ${own.name}, but ${source} has ${curve.name}. Use one curve.`);
    [curve, source] = [own, key.name];
  }
  return curve ?? CURVES.p256;
}

export const ECMUL_COMMAND: WorkloadCommand<EcmulCase, typeof OPTIONS> = {
  description: "K times a point of an elliptic curve, by a ladder with lazy reduction",
  arguments: [["[K]", "the scalar; on x25519, 64 hex digits without 0x are a key's bytes"]],
  options: OPTIONS,
  examples: [
    "ecmul 12345 --curve p256 --hosts 2",
    "ecmul 0xc0ffee --curve x25519 --point 9 --arch cox-rower --hex",
    "ecmul --key mine.pem --peer theirs.pem",
  ],
  checksZeros: true,
  async read(args, options, sources) {
    const key = await keyFor(["--key", options.key], ["K", args.at(0)], sources);
    const peer = await keyFor(["--peer", options.peer], ["--point", options.point], sources);
    if (key && !key.secret) throw new InputError(`${key.name} holds only a public key. Give it to --peer.`);
    if (peer && !peer.point) throw new InputError(`${peer.name} holds no public key. Export that from it first.`);
    const curve = curveOf(options, [key, peer]);
    const scalar = key ? `${curve.form === "weierstrass" ? "0x" : ""}${key.secret}` : args.at(0);
    if (scalar === undefined) throw new InputError("K is missing; give a number, or a private key as --key.");
    const names = { k: key?.name ?? "K", point: peer?.name ?? "--point" };
    const reader = new CurveReader(curve, sources.warn);
    const k = reader.number(typed(scalar, names.k, sources));
    const given = peer?.point ?? options.point;
    const point = given === undefined ? curve.generator : reader.point(typed(given, names.point, sources));
    // A private key times the generator is its public key, which its file usually holds too.
    const expected = given === undefined && key?.point ? reader.answer(typed(key.point, key.name, sources)) : undefined;
    const { lazy } = options;
    const fields = { id: "1", curve, k, point, lazy, expected, notation: reader.notation };
    // A record is shared more freely than a private key.
    const secret = options.key === undefined ? { k: hex(k) } : { key: sources.absolute(options.key) };
    return {
      cases: [ecmulCase(fields, (field) => names[field])],
      recorded: { op: "ecmul", curve: curve.name, ...secret, point: point.map(hex).join() || "infinity", lazy },
    };
  },
  empty: "infinity",
};
