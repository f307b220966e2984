import { CaseClerk } from "../../../runner/src/cases/clerk.ts";

const shared = new CaseClerk();
const remembered = new Map();

/** Making and checking give the same every time, so many schedules can share them. */
function work(errand) {
  const key = errand.kind !== "read" && errand.order.id && `${errand.kind} ${errand.order.id}`;
  if (remembered.size > 64) remembered.clear();
  if (key && !remembered.has(key)) remembered.set(key, shared.do(errand));
  return key ? remembered.get(key) : shared.do(errand);
}

/** The real clerk's work, in this thread and on timers. `alter` may change what it replies. */
export function timedClerk(delayMs = 0, alter = (_errand, reply) => reply) {
  const open = new Map();
  return {
    threads: 1,
    workedMs: 0,
    get load() {
      return open.size;
    },
    do: (errand) =>
      new Promise((resolve, reject) => {
        const timer = setTimeout(() => {
          open.delete(timer);
          try {
            resolve(alter(errand, work(errand)));
          } catch (error) {
            reject(error);
          }
        }, delayMs);
        open.set(timer, reject);
      }),
    async stop() {
      for (const [timer, reject] of open) {
        clearTimeout(timer);
        reject(new Error("The run has ended."));
      }
      open.clear();
    },
  };
}
