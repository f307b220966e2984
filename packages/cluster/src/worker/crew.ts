import { ClusterError } from "@systole/fabric";
import { newId } from "../host/host.ts";
import type { HostOrders } from "../host/main.ts";
import { type Child, childEnvironment, limitRemedy } from "../launch/child.ts";
import { spawnHost } from "../launch/launcher.ts";

export interface CrewContext {
  readonly orders: Omit<HostOrders, "id" | "name" | "run">;
  readonly name: string;
  readonly hosts: number;
  notify(message: string): void;
  fail(error: Error): void;
}

// A host that ends this soon after its start, this many times running, is not going to work.
const SHORT_LIFE_MS = 5000;
const SHORT_LIVES = 5;
// A host needs this long at most to tell its run that it is leaving.
const LEAVING_MS = 2000;

/** A worker's host processes. One that dies is started again. */
export class Crew {
  private readonly context: CrewContext;
  private readonly children: Child[] = [];
  private closed = false;

  constructor(context: CrewContext) {
    this.context = context;
    for (let index = 0; index < context.hosts; index++) this.start(index, 0);
  }

  /** Each host tells its run that it is leaving, and the run goes on without waiting for a timeout. */
  async close(): Promise<void> {
    this.closed = true;
    const signal = (name: NodeJS.Signals): void => {
      for (const child of this.children) child.process.kill(name);
    };
    signal("SIGTERM");
    const timer = setTimeout(signal, LEAVING_MS, "SIGKILL");
    await Promise.all(this.children.map(({ ended }) => ended));
    clearTimeout(timer);
  }

  private start(index: number, shortLives: number): void {
    const { orders, hosts, notify, fail } = this.context;
    const name = `${this.context.name}/${index}`;
    const env = childEnvironment(orders.address.certFile !== undefined);
    const startedMs = performance.now();
    this.children[index] = spawnHost({ ...orders, id: newId(), name }, hosts, env);
    void this.children[index].ended.then((how) => {
      if (this.closed) return;
      const lives = performance.now() - startedMs < SHORT_LIFE_MS ? shortLives + 1 : 0;
      if (lives >= SHORT_LIVES) {
        const remedy = limitRemedy(how) ?? "try fewer --hosts";
        return fail(new ClusterError(`Host ${name} ${how}, ${lives} times running; ${remedy}.`));
      }
      notify(`Host ${name} ${how}; starting another.`);
      this.start(index, lives);
    });
  }
}
