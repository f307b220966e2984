// Systole against other ways to simulate the same array.
import { positionalRates } from "./scale.ts";
import { modulusOf, ONE_THREAD, PER_SECOND, type Plan, pow, type Section, SPLIT } from "./section.ts";
import { rate } from "./systole.ts";
import { interleave } from "./table.ts";
import { type ModelName, prepareVerilator } from "./verilator.ts";

/** The work shrinks as the array grows. */
const share = (bits: number): number => (1024 / bits) ** 2;

function ours(bits: number, count: number, flags: string, kernel: "native" | "wasm"): () => Promise<number> {
  return () => rate(pow(bits, count, 1024 * share(bits), `${flags} --kernel ${kernel}`));
}

async function theirs(
  name: ModelName,
  bits: number,
  multiplications: number,
  plan: Plan,
): Promise<() => Promise<number>> {
  const model = await prepareVerilator(name, bits, modulusOf(bits), plan.cacheFolder);
  return () => model.run(Math.round(multiplications * share(bits)));
}

export const verilator: Section = async function* (plan) {
  for (const bits of plan.sizes) {
    const [memory, model, hybrid, split] = await interleave(plan.rounds, [
      ours(bits, 4096, ONE_THREAD, "native"),
      await theirs("behavioural", bits, 1e6, plan),
      ours(bits, 4096, "--transport hybrid --hosts 2", "native"),
      ours(bits, 4096, `--transport hybrid ${SPLIT}`, "native"),
    ]);
    const row = { unit: PER_SECOND, theirs: model, goal: { atLeast: 1.5, aim: 2.5 } };
    yield { ...row, name: `${bits} bits, one thread, against Verilator (behavioural)`, ours: memory };
    yield { ...row, name: `${bits} bits, hybrid on 2 hosts, against Verilator (behavioural)`, ours: hybrid };
    const name = `${bits} bits, hybrid, one array split over 2 hosts, against Verilator (behavioural)`;
    yield { name, unit: PER_SECOND, ours: split, theirs: model };
    const positional = memory.map(() => positionalRates(bits, modulusOf(bits)));
    for (const [name, key] of [
      ["V8 BigInt", "bigint"],
      ["OpenSSL", "openssl"],
    ] as const) {
      const rates = positional.map((round) => round[key]);
      yield { name: `${bits} bits, one thread, against ${name}`, unit: PER_SECOND, ours: memory, theirs: rates };
    }
  }
};

function against(name: ModelName, multiplications: number, kernel: "native" | "wasm", atLeast?: number): Section {
  return async function* (plan) {
    for (const bits of plan.sizes) {
      const [memory, model] = await interleave(plan.rounds, [
        ours(bits, kernel === "wasm" ? 1024 : 4096, ONE_THREAD, kernel),
        await theirs(name, bits, multiplications, plan),
      ]);
      const title = `${bits} bits, one thread, ${kernel} kernel, against Verilator (${name})`;
      yield { name: title, unit: PER_SECOND, ours: memory, theirs: model, ...(atLeast && { goal: { atLeast } }) };
    }
  };
}

export const wasm = against("behavioural, 128-bit vectors", 4e5, "wasm", 1.2);
/** Verilator takes ten minutes to build the exported RTL, so this runs only when named. */
export const rtl = against("exported RTL", 1e5, "native");
