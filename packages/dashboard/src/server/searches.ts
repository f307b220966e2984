import type { ServerResponse } from "node:http";
import { messageOf } from "@systole/fabric";
import { InputError } from "@systole/rns";
import type { SearchNews } from "../search-news.ts";

// All that a page may set. No file is opened for any of them.
const FIELDS: Readonly<Record<string, string>> = {
  bits: "Bits to multiply",
  goal: "Goal",
  maxArea: "Area budget",
  maxPins: "Pin budget",
  maxChips: "Chip budget",
  crt: "Time of",
  tech: "Technology",
  device: "FPGA",
};
const REPORT_EVERY_MS = 200;

/** Runs the searches that pages ask for, one at a time. A search ends when another starts, or its page stops listening. */
export class Searches {
  private current: AbortController | undefined;

  /** Answers with a line of JSON for each piece of news. */
  async serve(query: URLSearchParams, response: ServerResponse): Promise<void> {
    const tell = (news: SearchNews): unknown => response.write(`${JSON.stringify(news)}\n`);
    const stop = new AbortController();
    this.current?.abort(new Error("A newer search took this one's place."));
    this.current = stop;
    response.once("close", () => stop.abort());
    await this.search(query, stop.signal, tell).catch((error) => tell({ problem: messageOf(error) }));
    response.end();
  }

  private async search(query: URLSearchParams, signal: AbortSignal, tell: (news: SearchNews) => void): Promise<void> {
    const values = Object.fromEntries(Object.keys(FIELDS).map((name) => [name, query.get(name)?.trim() || undefined]));
    if (!values.bits) throw new InputError("The search has no size; fill in Bits to multiply.");
    const { explore } = await import("@systole/study/explore");
    let reportedMs = 0;
    const exploration = await explore(
      { values, nameOf: (name) => FIELDS[name] ?? name, isPath: () => false, loadFiles: async (point) => point },
      {
        signal,
        onProgress(progress) {
          if (performance.now() - reportedMs < REPORT_EVERY_MS) return;
          reportedMs = performance.now();
          tell({ progress });
        },
      },
    );
    tell({ exploration });
  }
}
