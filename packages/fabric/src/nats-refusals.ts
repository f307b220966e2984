import { BrokerUnreachable, ClusterError, messageOf } from "./errors.ts";
import { NoGreeting } from "./nats-dial.ts";

/** What a server says in -ERR when trying again cannot help, each with the remedy. */
const LASTING: readonly (readonly [RegExp, string])[] = [
  [/permissions violation/i, "let this user publish and subscribe to systole.>"],
  [/maximum subscriptions/i, "raise its max_subscriptions, or use more --hosts or --transport hybrid"],
  [/maximum payload/i, "give every node the same max_payload, or lower --lanes"],
  [/maximum control line/i, "raise its max_control_line"],
];

/** A server's words end up in terminals and logs. */
export function wordsOf(error: unknown): string {
  return messageOf(error).trim().replace(/\p{C}/gu, "?").slice(0, 300);
}

/** A sentence for an -ERR that no recovery can mend; undefined for any other. */
export function lastingRefusal(broker: string, words: string): string | undefined {
  const remedy = LASTING.find(([pattern]) => pattern.test(words))?.[1];
  return remedy && `Refused by ${broker} (${words}); ${remedy}.`;
}

/** Why a first connection failed. */
export function connectionError(broker: string, error: unknown, tls: boolean): ClusterError {
  const cause = wordsOf(error);
  const problem = `Cannot connect to ${broker} (${cause})`;
  const { code = "" } = error as NodeJS.ErrnoException;
  // A system error's text holds the server's name, which may itself contain "tls".
  const answered = !/^E(?!RR_|PROTO)[A-Z_]+$/.test(code) && !/timeout/i.test(cause);
  if (answered && /maximum.*connections/i.test(cause))
    return new BrokerUnreachable(`${problem}; raise its max_connections: a run needs one, and one for each host.`);
  if (answered && /authori[sz]ation|authentication|credentials|nkeys/i.test(cause))
    return new ClusterError(`${problem}; check the token, the user and password, --nats-creds or --nats-nkey.`);
  if (answered && /self.signed certificate|unable to (verify|get)/i.test(cause))
    return new ClusterError(`${problem}; give --nats-ca the broker's certificate, or that of its authority.`);
  if (answered && /certificate|tls|ssl|pem/i.test(cause))
    return new ClusterError(`${problem}; check tls://, --nats-ca, --nats-cert and --nats-key.`);
  // In TLS 1.3 a server refuses a client's certificate after the handshake, which reaches us as silence.
  const guess = tls ? "whether it wants another --nats-cert" : "use tls:// if it has handshake_first";
  const silent = error instanceof NoGreeting || /timeout/i.test(cause);
  return new BrokerUnreachable(
    `${problem}; check the URL and that nats-server is running there${silent ? `, and ${guess}` : ""}.`,
  );
}
