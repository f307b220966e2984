import type { MachineDescription } from "@systole/model";
import { percent } from "@systole/options/text";
import type { BlockSample, Probe, Sample } from "@systole/runner";
import { computeColour, spanName } from "@systole/views/charts";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Choice, Figure, Swatch } from "../widgets.tsx";
import { busyPs, type MapSource, psText, waitingPs } from "./measures.ts";
import { spanText } from "./outlines.ts";

type Radix = "hex" | "decimal";
type Column = readonly [name: string, probe: Probe];

const PROBE_NAMES: Readonly<Record<string, string | undefined>> = {
  gamma: "γ",
  z: "Z out",
  result: "Result",
  xiA: "ξ a",
  xiB: "ξ b",
  kA: "k a",
  kB: "k b",
  beta: "β",
};
const FIELD_NAMES: Readonly<Record<string, string | undefined>> = { alpha: "α sum" };

// More do not fit beside the array, and a tree's root has up to nine.
const TABLE_COLUMNS = 3;

function heading(name: string): string {
  return PROBE_NAMES[name] ?? name.replace(/^zIn(\d*)$/, "Z in $1").trim();
}

/** When the block has the value: an input once it arrives, its own once computed. */
function knownPs([name, probe]: Column): number {
  return name.startsWith("zIn") ? probe.arrivalPs : probe.readyPs;
}

/** Values of the same shape in the same channels share a table. γ has its own even on the diagonal. */
function tablesOf({ probes }: BlockSample, sample: Sample): Column[][] {
  const tables = new Map<string, Column[]>();
  for (const [name, index] of Object.entries(probes)) {
    const probe = sample.probes[index];
    const [{ moduli, words }] = probe.fields;
    const key = `${name === "gamma"} ${moduli ?? words.length}`;
    tables.set(key, [...(tables.get(key) ?? []), [name, probe]]);
  }
  return [...tables.values()].flatMap((columns) =>
    columns.flatMap((_, i) => (i % TABLE_COLUMNS === 0 ? [columns.slice(i, i + TABLE_COLUMNS)] : [])),
  );
}

function Values({ columns, radix, nowPs }: { columns: readonly Column[]; radix: Radix; nowPs: number }): VNode {
  const [{ moduli, words }] = columns[0][1].fields;
  const others = [...new Set(columns.flatMap(([, { fields }]) => fields.slice(1).map(({ name }) => name)))];
  const digits = moduli?.[0]?.length ?? 0;
  const show = (word: string | undefined, as = radix): string | undefined =>
    word && (as === "hex" ? `0x${word.slice(2).padStart(digits - 2, "0")}` : String(BigInt(word)));
  const cells = (read: (probe: Probe) => string | undefined, kind: string): VNode[] =>
    columns.map((column) => (
      <td key={column[0]} data-value={`${column[0]} ${kind}`} class={knownPs(column) > nowPs ? "pending" : ""}>
        {read(column[1])}
      </td>
    ));
  return (
    <div class="scroll">
      <table class="values">
        <thead>
          <tr>
            <th>{moduli ? "Modulus" : "Word"}</th>
            {columns.map(([name, { link }]) => (
              <th key={name} title={`The link ${link}`}>
                {heading(name)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {words.map((_, i) => (
            <tr key={i}>
              <th scope="row">{moduli ? show(moduli[i]) : i}</th>
              {cells(({ fields }) => show(fields[0].words[i]), "word")}
            </tr>
          ))}
        </tbody>
        <tfoot>
          {others.map((name) => (
            <tr key={name}>
              <th scope="row">{FIELD_NAMES[name] ?? name}</th>
              {cells(
                ({ fields }) =>
                  fields
                    .find((field) => field.name === name)
                    ?.words.map((word) => show(word, "decimal"))
                    .join(" "),
                name,
              )}
            </tr>
          ))}
          <tr class="muted">
            <th scope="row">at</th>
            {columns.map((column) => (
              <td key={column[0]}>{psText(knownPs(column))}</td>
            ))}
          </tr>
        </tfoot>
      </table>
    </div>
  );
}

function Timeline({ block, sample, nowPs }: { block: BlockSample; sample: Sample; nowPs: number }): VNode {
  const share = (ps: number): string => `${(100 * ps) / (sample.lengthPs || 1)}%`;
  const totals = new Map<number, number>();
  for (const [label, startPs, donePs] of block.stages) totals.set(label, (totals.get(label) ?? 0) + donePs - startPs);
  return (
    <>
      <div class="timeline" role="img" aria-label="When this block computes">
        {block.stages.map(([label, startPs, donePs], i) => (
          <i
            key={i}
            title={`${sample.labels[label]}: ${psText(startPs)} to ${psText(donePs)}`}
            style={{
              left: share(startPs),
              width: share(donePs - startPs),
              background: computeColour(sample.labels[label]),
            }}
          />
        ))}
        {Number.isFinite(nowPs) && <b style={{ left: share(nowPs) }} />}
      </div>
      <p class="stages muted">
        {[...totals].map(([label, ps]) => (
          <span key={label}>
            <Swatch colour={computeColour(sample.labels[label])} />
            {sample.labels[label]} {psText(ps)}
          </span>
        ))}
      </p>
    </>
  );
}

/** How a block that corrects its column gets α from the sum. */
function Estimate({
  block,
  sample,
  machine,
}: {
  block: BlockSample;
  sample: Sample;
  machine: MachineDescription;
}): VNode | null {
  const sum = sample.probes[block.probes.z]?.fields.find(({ name }) => name === "alpha")?.words[0];
  if (machine.arch !== "sor" || sum === undefined || block.probes.result === undefined) return null;
  const offset = BigInt(Math.floor(machine.delta * 2 ** machine.alphaBits));
  return (
    <p>
      α = ({String(BigInt(sum))} + {String(offset)}) ≫ {machine.alphaBits} ={" "}
      <b>{String((BigInt(sum) + offset) >> BigInt(machine.alphaBits))}</b>
    </p>
  );
}

/** One block. Values that it does not have yet at `nowPs` are faint. */
export function Inspector(
  props: MapSource & { id: string; selected: number; critical: boolean; nowPs: number; absence: string },
): VNode {
  const { picture, sample, placement, selected, nowPs } = props;
  const [radix, setRadix] = useState<Radix>("hex");
  const { name, utilisation, chip, plays } = picture.chip.blocks[selected];
  const block = sample?.blocks[selected];
  return (
    <section class="inspector" aria-label="Inspector">
      <header>
        <h4 aria-live="polite">Block {name}</h4>
        {props.critical && <span class="badge idle">critical path</span>}
        {picture.rtl?.blocks.includes(name) && <span class="badge idle">Verilog</span>}
        <Choice
          name={`radix-${props.id}`}
          label="Radix"
          options={[
            ["hex", "Hex"],
            ["decimal", "Dec"],
          ]}
          value={radix}
          onChange={setRadix}
        />
      </header>
      <dl class="figures small">
        <Figure label="Utilisation" hint={`Of ${spanName(picture.chip.criticalPath)}`}>
          {percent(utilisation)}
        </Figure>
        {block && (
          <Figure label="Busy" hint="In the step shown below">
            {psText(busyPs(block, picture.machine.pipeline !== undefined))}
          </Figure>
        )}
        {block && (
          <Figure label="Waiting" hint="In the step shown below">
            {psText(waitingPs(block))}
          </Figure>
        )}
        {placement && <Figure label="Host">{placement[selected]}</Figure>}
        {chip !== undefined && <Figure label="Chip">{chip}</Figure>}
      </dl>
      {plays && (
        <p class="muted">
          It plays logical {spanText("row", plays.rows)} and {spanText("column", plays.columns)}.
          {block && plays.columns.length > 1 && " The values are those of its first column."}
        </p>
      )}
      {sample && block ? (
        <>
          <Timeline {...{ block, sample, nowPs }} />
          <div class="tables">
            {tablesOf(block, sample).map((columns) => (
              <Values key={columns[0][0]} {...{ columns, radix, nowPs }} />
            ))}
          </div>
          <Estimate {...{ block, sample }} machine={picture.machine} />
          <p class="muted">
            {sample.probes.length === 0
              ? "Values are withheld, since they would give the key away. Times are of"
              : "As the blocks recorded them in"}{" "}
            step {sample.step} of case <code>{sample.caseId}</code>
            {sample.repeated && ", which the hosts ran again when the dashboard joined"}.
            {sample.slots > 1 &&
              ` The step makes ${sample.slots} reductions in turn; the values are those of the first.`}
            {(sample.positions ?? 1) > 1 &&
              ` The times are of ${sample.positions} operations in flight, of which this case is the first.`}
          </p>
        </>
      ) : (
        <p class="muted">{props.absence}</p>
      )}
    </section>
  );
}
