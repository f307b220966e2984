import { setTimeout as sleep } from "node:timers/promises";
import { connectNats, Messenger, type NatsAddress, type Transport } from "@systole/fabric";
import { newId } from "./host/host.ts";
import { PROTOCOL_VERSION, subjects } from "./protocol.ts";

export type CensusAnswer = Readonly<Record<string, unknown>>;

export interface Census {
  /** `subjects.discover` for hosts, or `subjects.workers`. */
  readonly subject: string;
  enough(answers: readonly CensusAnswer[]): boolean;
  /** It ends all the same when nobody new has answered for this long. */
  readonly patienceMs: number;
  readonly stop?: AbortSignal | undefined;
}

const CALL_INTERVAL_MS = 200;
const PATIENCE_MS = 60_000;

/** Asks who is on a broker, and claims nobody. The call is repeated, since subscriptions take time to spread. */
export async function takeCensus(transport: Transport, census: Census): Promise<CensusAnswer[]> {
  const { subject, enough, patienceMs, stop } = census;
  const messenger = new Messenger(transport);
  const call = { protocol: PROTOCOL_VERSION, run: newId() };
  const answers = new Map<unknown, CensusAnswer>();
  const unsubscribe = messenger.listenJson(subjects.hello(call.run), (answer) => answers.set(answer.id, answer));
  try {
    for (let waitedMs = 0; !enough([...answers.values()]) && waitedMs < patienceMs; ) {
      const before = answers.size;
      messenger.sendJson(subject, call);
      await sleep(CALL_INTERVAL_MS, undefined, { signal: stop });
      waitedMs = answers.size > before ? 0 : waitedMs + CALL_INTERVAL_MS;
    }
  } finally {
    unsubscribe();
  }
  return [...answers.values()];
}

/** Counts the hosts on a broker, until there are `wanted` or no more come. */
export async function countHosts(address: NatsAddress, wanted: number): Promise<number> {
  const transport = await connectNats(address, "systole up", PATIENCE_MS);
  const enough = (hosts: readonly CensusAnswer[]): boolean => hosts.length >= wanted;
  const hosts = await takeCensus(transport, { subject: subjects.discover, enough, patienceMs: PATIENCE_MS });
  await transport.close();
  return hosts.length;
}
