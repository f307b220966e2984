import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
const enter = (pid: number) => ["nsenter", `--target=${pid}`, "--user", "--net", "--preserve-credentials"];
const shell = ([file, ...words]: string[], script: string) =>
  execFileSync(file, [...words, "sh", "-ec", script], { env });

/** A namespace lives as long as a process in it, and this one ends with its pipe. So nothing needs removing. */
async function hold([file, ...words]: string[]): Promise<number> {
  const holder = spawn(file, [...words, "sh", "-c", "echo; exec cat"], { env, stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void holder.stdin.end());
  const refused = once(holder, "close").then(() => Promise.reject(new Error("No namespace could be made.")));
  await Promise.race([once(holder.stdout, "data"), refused]);
  return holder.pid;
}

/** Computers as network namespaces on a private switch, with no way to any other network. */
export async function computers(count: number) {
  const hub = enter(await hold(["unshare", "--user", "--map-root-user", "--net"]));
  shell(hub, "ip link add switch type bridge; ip link set switch up");
  const all = [];
  for (let i = 1; i <= count; i++) {
    const pid = await hold([...hub, "unshare", "--net"]);
    const [address, via] = [`10.77.0.${i}`, enter(pid)];
    shell(hub, `ip link add port${i} type veth peer name eth0 netns ${pid}; ip link set port${i} master switch up`);
    shell(via, `ip link set lo up; ip address add ${address}/24 dev eth0; ip link set eth0 up`);
    all.push({ address, via });
  }
  return all;
}

/** Drops every packet between two computers, without a word to either. Returns the function that mends it. */
export function cut(a, b) {
  const routes = (verb: string) => {
    shell(a.via, `ip route ${verb} blackhole ${b.address}`);
    shell(b.via, `ip route ${verb} blackhole ${a.address}`);
  };
  routes("add");
  return () => routes("del");
}
