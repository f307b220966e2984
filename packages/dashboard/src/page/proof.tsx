import type { MachineDescription } from "@systole/model";
import { bits, plural } from "@systole/options/text";
import type { VNode } from "preact";

function figures({ value, limit, unit }: MachineDescription["conditions"][number]): VNode {
  const show = (figure: number): VNode | number =>
    unit === "bits" ? (
      <>
        2<sup>{figure.toFixed(2)}</sup>
      </>
    ) : (
      Number(figure.toPrecision(4))
    );
  return (
    <>
      {show(value)} against {show(limit)}
    </>
  );
}

/** A design's size, and each bound that its proof rests on. */
export function Proof({ machine, open = false }: { machine: MachineDescription; open?: boolean }): VNode {
  const { proven, rows, columns, arrays, channels, width, alphaBits, delta, conditions, romBits, linkBits } = machine;
  return (
    <details class="proof" open={open || !proven}>
      <summary>
        <b class={proven ? "good" : "bad"}>{proven ? "Proven" : "Unproven"}</b> {arrays > 1 && `${arrays} × `}
        {rows} × {columns}, {plural(channels, "channel")} of {width} bits
      </summary>
      <ul>
        {conditions.map((condition) => (
          <li key={condition.name}>
            <b class={condition.holds ? "good" : "bad"}>{condition.holds ? "Holds:" : "Broken:"}</b>{" "}
            {condition.statement}{" "}
            {(condition.value !== 0 || condition.limit !== 0) && <span class="muted">({figures(condition)})</span>}
          </li>
        ))}
        <li class="muted">
          {alphaBits > 0 && `q = ${alphaBits}, offset ${Number(delta.toPrecision(4))}; `}
          {linkBits}-bit links; {bits(romBits)} of ROM
        </li>
      </ul>
    </details>
  );
}
