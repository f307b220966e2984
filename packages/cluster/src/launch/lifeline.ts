/**
 * The child's end of `spawnChild`. Its orders are one line of JSON on stdin, which keeps secrets
 * off the command line and out of the environment. The pipe closes when the parent dies, however
 * it dies, so no child outlives a SIGKILL.
 */
export function followParent<Orders>(start: (orders: Orders) => void, orphaned: () => void): void {
  let text = "";
  process.stdin.setEncoding("utf8");
  process.stdin.on("data", (chunk: string) => {
    text += chunk;
    if (text.endsWith("\n")) start(JSON.parse(text) as Orders);
  });
  process.stdin.on("close", orphaned);
  process.stdin.on("error", orphaned);
}
