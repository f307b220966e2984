import type { Technology } from "@systole/model/technology";
import { Document, isSeq, visit } from "yaml";

const HEADING = ` A Systole technology, for --tech. Figures are for one use of a primitive.
 The tables are interpolated; romBit to wireTap are for one bit, and wireMm also for one millimetre.`;

/** A technology's file: JSON if `path` ends so, and otherwise YAML with one point a line. */
export function technologyText(technology: Technology, path: string): string {
  if (/\.json$/i.test(path)) {
    const text = JSON.stringify(technology, null, 2);
    return `${text.replace(/\{\n {8}[^{}]*\}/g, (point) => point.replace(/\s+/g, " "))}\n`;
  }
  const document = new Document(technology);
  visit(document, {
    Map(_, node, ancestors) {
      if (isSeq(ancestors.at(-1))) node.flow = true;
    },
  });
  document.commentBefore = HEADING;
  return document.toString({ lineWidth: 120 });
}
