// A user's own CSV row or JSON object.
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { FieldNames, PublishedRecord } from "../published.ts";
import { type EcmulCase, ecmulCase } from "./cases.ts";
import { CURVE_NAMES, curveNamed, type EllipticCurve } from "./curves.ts";
import { CurveReader, type Written } from "./written.ts";

const OPERAND = "p|point|base|basepoint|g|in|input|peer";
const ANSWER = "q|r|kp|kg|expected|result|answer|out|output|shared|golden|want";
const coordinate = (points: string, axis: string): string => `(${points})(${axis})|(${axis})(${points})`;

export const ECMUL_FIELDS: FieldNames = {
  curve: /^(curvename|crv)$/,
  k: /^(scalar|inputscalar|multiplier|d|sk|secret|secretkey|priv|privkey|private|privatekey)$/,
  point: /^(base|basepoint|inputpoint|peer|peerkey)$/,
  x: new RegExp(`^(u|${coordinate(OPERAND, "x|u")})$`),
  y: new RegExp(`^(${coordinate(OPERAND, "y")})$`),
  expected_point: /^(q|r|kp|kg|shared|sharedsecret|resultpoint|outputpoint)$/,
  expected_x: new RegExp(`^(${coordinate(ANSWER, "x|u")})$`),
  expected_y: new RegExp(`^(${coordinate(ANSWER, "y")})$`),
};

function written(record: PublishedRecord, key: string): Written {
  const name = record.place(key);
  const part = (text: string | undefined): Written => ({
    name,
    text,
    integer: () => record.integer(key, text),
    parts: () => record.parts(key).map(part),
  });
  return part(record.isList(key) ? undefined : record.text(key));
}

/** The point, and the field that errors should name. */
function pointOf(record: PublishedRecord, curve: EllipticCurve, reader: CurveReader): [readonly bigint[], string] {
  const whole = (key: string): [bigint[], string] => [reader.point(written(record, key)), record.place(key)];
  if (record.has("point")) return whole("point");
  const axes = curve.form === "montgomery" ? ["x"] : ["x", "y"];
  if (record.has("x") || record.has("y")) {
    const name = `${record.place("x")}${axes.length > 1 ? " with its y" : ""}`;
    if (reader.isInfinity(written(record, "x"))) return [[], name];
    return [axes.map((axis) => reader.number(written(record, axis))), name];
  }
  // P may also be the field's prime, which would pass for a point where that is one number.
  if (curve.form === "weierstrass" && record.has("p")) return whole("p");
  record.lacks?.("the point");
  return [curve.generator, "the generator"];
}

function expectedOf(record: PublishedRecord, curve: EllipticCurve, reader: CurveReader): EcmulCase["expected"] {
  const key = ["expected", "expected_point", "expected_x"].find((name) => record.known(name));
  if (key === undefined) {
    if (!record.has("expected")) record.lacks?.("the answer");
    if (!record.known("expected_y")) return undefined;
    throw new InputError(`${record.place("expected_y")} has no x beside it. Add that, or leave both out.`);
  }
  const answer = reader.answer(written(record, key));
  if (typeof answer !== "bigint" || curve.form === "montgomery") return answer;
  if ((key === "expected_x" || record.has("point") || record.has("x")) && record.known("expected_y"))
    return [answer, record.integer("expected_y")];
  record.lacks?.("the answer's y");
  return answer;
}

export function readRow(record: PublishedRecord): EcmulCase {
  const curve = curveNamed(record.text("curve"));
  if (!curve) {
    throw new InputError(
      `${record.place("curve")} is ${quote(record.text("curve"))}. Write one of ${CURVE_NAMES.join(", ")}.`,
    );
  }
  const reader = new CurveReader(curve, (sentence) => record.warn?.(sentence));
  const k = reader.number(written(record, "k"));
  const [point, pointName] = pointOf(record, curve, reader);
  const expected = expectedOf(record, curve, reader);
  return ecmulCase({ id: record.id, lazy: true, curve, k, point, expected, notation: reader.notation }, (field) =>
    field === "k" ? record.place(field) : pointName,
  );
}
