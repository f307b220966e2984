/**
 * Each host of each schedule makes a WebAssembly memory, and V8 answers so many with full garbage
 * collections. From this call on they are used again. Call what it returns once no host is left.
 */
export function recycleMemories(): () => void {
  const { Memory, Instance } = WebAssembly;
  const spare = new Map<number, WebAssembly.Memory[]>();
  const used: [pages: number, memory: WebAssembly.Memory][] = [];
  const instances = new WeakMap<object, WebAssembly.Instance>();
  Object.assign(WebAssembly, {
    Memory: new Proxy(Memory, {
      construct(_, [{ initial }]) {
        const memory = spare.get(initial)?.pop() ?? new Memory({ initial });
        used.push([initial, memory]);
        return memory;
      },
    }),
    Instance: new Proxy(Instance, {
      construct(_, [module, imports]) {
        const instance = instances.get(imports.env.memory) ?? new Instance(module, imports);
        instances.set(imports.env.memory, instance);
        return instance;
      },
    }),
  });
  return () => {
    for (const [pages, memory] of used.splice(0)) {
      new Uint8Array(memory.buffer).fill(0);
      if (!spare.get(pages)?.push(memory)) spare.set(pages, [memory]);
    }
  };
}
