/** The cluster is at fault, not the request: a host, a link or the broker. The CLI exits with 3. */
export class ClusterError extends Error {
  override readonly name = "ClusterError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
