/** The cluster is at fault, not the request: a host, a link or the broker. The CLI exits with 3. */
export class ClusterError extends Error {
  override readonly name = "ClusterError";
}

/** No broker answered, so trying again may help. One that refuses a client throws a plain `ClusterError`. */
export class BrokerUnreachable extends ClusterError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
