// The timing rules once more, as one queue of events for the whole chip. It knows nothing of runs,
// of booking or of step boundaries: whenever a unit is free, it takes whatever has waited longest.

function makeTasks({ components, links }, shapes, inFlight) {
  const tasks = [];
  const writers = new Map();
  for (let position = 0; position < inFlight; position++) {
    for (const { id, stages, channels } of components) {
      let lastOfStep = [];
      for (const [step, { phase, slots, multiplies, adds }] of shapes.entries()) {
        let before = null;
        for (const [index, stage] of stages.entries()) {
          if (stage.phase !== phase) continue;
          const row = [];
          for (let slot = 0; slot < slots; slot++) {
            const { multiplyPs = 0, addPs = 0 } = (slot === 0 && stage.local) || {};
            const delayPs = stage.delayPs + multiplies * multiplyPs + adds * addPs;
            const own = before ? [before[slot]] : channels.length > 0 ? lastOfStep : [];
            const task = { id, step, position, slot, index, stage, delayPs, own, sincePs: 0, missing: 0, wakes: [] };
            task.holdPs = delayPs - stage.delayPs + (stage.intervalPs ?? stage.delayPs);
            for (const link of stage.outputs) writers.set(`${link} ${step} ${position} ${slot}`, task);
            row.push(task);
          }
          tasks.push(...row);
          before = row;
        }
        lastOfStep = before ?? lastOfStep;
      }
    }
  }
  for (const task of tasks) {
    const { id, step, position, slot, stage, own } = task;
    const outside = stage.inputs.filter((link) => links[link].writer !== id || links[link].wire);
    for (const link of outside) writers.get(`${link} ${step} ${position} ${slot}`).wakes.push({ task, link });
    for (const other of own) other.wakes.push({ task, early: task.stage.overlaps });
    task.missing = outside.length + own.length;
  }
  return tasks;
}

const longestWaiting = (a, b) =>
  a.sincePs - b.sincePs || a.position - b.position || a.step - b.step || a.slot - b.slot || a.index - b.index;

/** When each step has its last result. */
export function simulate(netlist, shapes, inFlight) {
  const resultPs = shapes.map(() => 0);
  const events = new Map();
  const at = (ps, action) => events.set(ps, [...(events.get(ps) ?? []), action]);
  const queues = netlist.components.map(() => []);
  const [unitFree, wireFree] = [new Map(), new Map()];
  let [now, sending] = [0, []];

  const offer = (task) => (task.holdPs > 0 ? queues[task.id].push(task) : begin(task));
  function begin(task) {
    at(now + task.holdPs, () => {
      for (const waiter of task.wakes) if (waiter.early) wake(waiter.task, task.sincePs);
    });
    at(now + task.delayPs, () => finish(task));
  }
  const wake = (task, sincePs) => {
    task.sincePs = Math.max(task.sincePs, sincePs);
    if (--task.missing === 0) offer(task);
  };
  const deliver = (task, link, ps) =>
    at(ps, () => {
      for (const waiter of task.wakes) if (waiter.link === link) wake(waiter.task, ps);
    });
  function finish(task) {
    if (task.stage.result) resultPs[task.step] = now;
    for (const waiter of task.wakes) if (waiter.link === undefined && !waiter.early) wake(waiter.task, task.sincePs);
    for (const link of task.stage.outputs) {
      const { wire } = netlist.links[link];
      if (wire && wire.serialPs + wire.latencyPs > 0) sending.push({ task, link, wire });
      else deliver(task, link, now);
    }
  }

  at(0, () => {});
  for (const task of makeTasks(netlist, shapes, inFlight)) if (task.missing === 0) offer(task);
  while (events.size > 0) {
    now = Math.min(...events.keys());
    for (let due = events.get(now); due; due = events.get(now)) {
      events.delete(now);
      for (const action of due) action();
    }
    for (const { task, link, wire } of sending.sort((a, b) => longestWaiting(a.task, b.task))) {
      const departPs = Math.max(now, wireFree.get(wire.name) ?? 0);
      wireFree.set(wire.name, departPs + wire.holdPs);
      deliver(task, link, departPs + wire.serialPs + wire.latencyPs);
    }
    sending = [];
    for (const [id, queue] of queues.entries()) {
      if (queue.length === 0 || unitFree.get(id) > now) continue;
      const task = queue.sort(longestWaiting).shift();
      unitFree.set(id, now + task.holdPs);
      begin(task);
    }
  }
  return resultPs;
}
