import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { type Form, type FormName, isLive } from "../protocol.ts";
import type { Client } from "./client.ts";
import { Proof } from "./proof.tsx";
import { Command } from "./widgets.tsx";

/** `initial` is what the CLI does without the flag. */
type Field = readonly [name: FormName, label: string, initial: string];

const GROUPS: readonly (readonly [legend: string, fields: readonly Field[]])[] = [
  [
    "Work",
    [
      ["bits", "Modulus bits", ""],
      ["arch", "Architecture", "sor"],
      ["op", "Operation", "pow"],
      ["count", "Count", "64"],
    ],
  ],
  [
    "Chip",
    [
      ["topology", "Topology", "chain"],
      ["feedback", "Feedback", "ideal"],
      ["linkLatency", "Link latency", "0ns"],
      ["linkBandwidth", "Link bandwidth", "unlimited"],
    ],
  ],
  [
    "Cluster",
    [
      ["hosts", "Hosts", "auto"],
      ["transport", "Transport", "nats"],
    ],
  ],
];
const MORE: readonly Field[] = [
  ["preset", "Preset", "none"],
  ["width", "Channel bits", "32"],
  ["blockChannels", "Block channels", "4"],
  ["channels", "Channels", "solved"],
  ["alphaBits", "α bits", "solved"],
  ["delta", "Δ", "solved"],
  ["rowers", "Rowers", "all"],
  ["clock", "Clock", "default"],
  ["meshRouting", "Mesh routing", "xy"],
  ["schedule", "Schedule", "left-to-right"],
  ["exponentBits", "Exponent bits", "full size"],
  ["seed", "Seed", "1"],
  ["mod", "Own modulus", "random"],
  ["lanes", "Lanes", "auto"],
  ["frameLoss", "Frame loss", "0"],
];
const SUGGESTIONS: Readonly<Partial<Record<FormName, readonly string[]>>> = {
  bits: ["128", "256", "1024", "2048", "4096"],
  linkLatency: ["500ps", "2ns", "10ns"],
  linkBandwidth: ["1Gb/s", "10Gb/s", "100Gb/s"],
  hosts: ["auto", "per-block"],
};
const PLAN_DELAY_MS = 150;
// The server takes requests of up to 64 kB.
const MAX_LENGTH = { mod: 20_000, other: 200 };

function filled(form: Form): Form {
  return Object.fromEntries(Object.entries(form).filter(([, value]) => value.trim() !== ""));
}

export function RunForm(props: { client: Client; form: Form; mayStart: boolean; onChange(form: Form): void }): VNode {
  const { client, form, mayStart, onChange } = props;
  const { plan, runs, welcome } = client.state;
  useEffect(() => {
    const timer = mayStart
      ? setTimeout(() => client.send({ type: "plan", form: filled(form) }), PLAN_DELAY_MS)
      : undefined;
    return () => clearTimeout(timer);
  }, [form, mayStart]);
  const running = runs.some((run) => run.source === "form" && isLive(run));
  const current =
    plan !== undefined &&
    Object.entries({ ...plan.form, ...filled(form) }).every(
      ([name]) => plan.form[name as FormName] === form[name as FormName],
    );
  const refused = current && plan.error !== undefined;

  const set = (name: FormName, value: string): void => {
    const next = { ...form, [name]: value };
    // A preset brings its own size and architecture, and a pairing its own modulus.
    if (name === "preset" && value) Object.assign(next, { bits: "", arch: "" });
    if (name === "op")
      Object.assign(next, value === "pairing" ? { bits: "", exponentBits: "", mod: "" } : { lazy: "" });
    onChange(next);
  };
  const implied = form.preset ? "the preset's" : undefined;
  const defaults: Form = {
    arch: implied,
    bits: implied ?? (form.op === "pairing" ? "the curve's" : form.mod && "the modulus's"),
  };
  const field = ([name, label, usual]: Field): VNode => {
    const initial = defaults[name] || usual;
    const choices = welcome?.choices[name];
    const common = {
      name,
      id: `field-${name}`,
      value: form[name] === initial && choices ? "" : (form[name] ?? ""),
      onInput: (event: Event) => set(name, (event.currentTarget as HTMLInputElement).value),
    };
    return (
      <div key={name}>
        <label for={common.id}>{label}</label>
        {choices ? (
          <select {...common}>
            <option value="">{initial}</option>
            {choices.map((choice) => choice !== initial && <option key={choice}>{choice}</option>)}
          </select>
        ) : (
          <input
            {...common}
            placeholder={initial}
            list={SUGGESTIONS[name] && `list-${name}`}
            maxLength={MAX_LENGTH[name === "mod" ? name : "other"]}
            autocomplete="off"
            spellcheck={false}
          />
        )}
        {SUGGESTIONS[name] && (
          <datalist id={`list-${name}`}>
            {SUGGESTIONS[name].map((value) => (
              <option key={value} value={value} />
            ))}
          </datalist>
        )}
      </div>
    );
  };
  const check = (name: FormName, label: string, on: string): VNode => (
    <label class="check">
      <input
        type="checkbox"
        checked={form[name] === on}
        onChange={(event) => set(name, event.currentTarget.checked ? on : "")}
      />
      {label}
    </label>
  );
  const changed = [...MORE.map(([name]) => name), "closeBases" as const, "lazy" as const].filter(
    (name) => form[name] && name !== "seed",
  ).length;

  return (
    <form
      aria-label="New run"
      onSubmit={(event) => {
        event.preventDefault();
        client.start(filled(form));
      }}
    >
      {GROUPS.map(([legend, fields]) => (
        <fieldset key={legend} class="fields" disabled={!mayStart}>
          <legend>{legend === "Cluster" && welcome?.attach ? "Cluster: the broker's hosts" : legend}</legend>
          {fields.map(field)}
        </fieldset>
      ))}
      <details>
        <summary>More settings{changed > 0 && ` (${changed} set)`}</summary>
        <fieldset class="fields" disabled={!mayStart} aria-label="More settings">
          {MORE.map(field)}
          {check("closeBases", "Close bases", "true")}
          {form.op === "pairing" && check("lazy", "No lazy reduction", "false")}
        </fieldset>
      </details>
      {plan && mayStart && (
        <div class={current ? "plan" : "plan stale"} aria-live="polite" aria-busy={!current}>
          {plan.machine && <Proof machine={plan.machine} />}
          {plan.error && <p class="error">{plan.error}</p>}
          {(plan.machine?.proven === false || form.allowUnproven) &&
            check("allowUnproven", "Run it although it is unproven", "true")}
          {plan.command && <Command text={plan.command} />}
        </div>
      )}
      <button type="submit" class="primary" disabled={!mayStart || running || refused}>
        {running ? "Running…" : "Start"}
      </button>
    </form>
  );
}
