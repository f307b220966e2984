import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { connectNats } from "@systole/fabric";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../packages/cluster/src/launch/broker.ts";
import { record, scratch, start, systole, unwrapped } from "../support/cli.ts";
import { natsServer } from "../support/nats.ts";
import { descendantsOf } from "../support/processes.ts";
import { running, worker } from "../support/workers.ts";

const SMALL = "stress --bits 128 --op mul --count 4 --attach";
const hostNames = (run) => run.wall.hosts.map(({ name }) => name).sort();
const withToken = (token) => ({ env: { SYSTOLE_NATS_TOKEN: token } });

test("workers start in any order, and each may join through any other", async () => {
  const url = `nats://127.0.0.1:${await freePort()}`;
  const early = start(`worker --name b --hosts 2 --listen :0 --join ${url}`);
  await early.waitFor(/Waiting for a worker to join/);
  // Its own URL, as when one command runs on every computer.
  await worker("a", `--listen ${new URL(url).host} --join ${url}`);
  const [, second] = await early.waitFor(/ready at (\S+),/, "stdout");
  const third = await worker("c", `--join ${second}`);
  expect(third.output.stdout).toContain("3 computers and 4 hosts");
  const run = await record(`${SMALL} --hosts 4 --nats ${third.url}`);
  expect([hostNames(run), run.cluster.computers]).toEqual([["a/0", "b/0", "b/1", "c/0"], 3]);
  const { stdout } = await systole(`${SMALL} --hosts 4 --nats ${third.url} --verbose`);
  expect(unwrapped(stdout)).toMatch(/4 hosts over nats on 3 computers.*crossed between computers/s);
});

test("a worker replaces a host or a broker that dies, and its hosts never move to another broker", async () => {
  const health = join(scratch(), "healthy");
  const first = await worker("a");
  const second = await worker("b", `--join ${first.url} --health-file ${health}`);
  const own = (pattern) => running(descendantsOf(second.child.pid), pattern)[0];
  process.kill(own(/host\.cjs/), "SIGKILL");
  await second.waitFor(/Host b\/0 was killed by SIGKILL; starting another/);
  await record(`${SMALL} --hosts 2 --nats ${first.url}`);
  const host = own(/host\.cjs/);
  process.kill(own(/nats-server/), "SIGKILL");
  await second.waitFor(/The broker died/);
  expect(hostNames(await record(`${SMALL} --hosts 2 --wait 30s --nats ${first.url}`))).toEqual(["a/0", "b/0"]);
  const sockets = execFileSync("ss", ["-Htnp"], { encoding: "utf8" }).split("\n");
  const peers = sockets.filter((row) => row.includes(`pid=${host},`)).map((row) => row.split(/\s+/)[4]);
  expect(peers).toEqual([new URL(second.url).host]);
  await expect.poll(() => existsSync(health), { timeout: 20_000 }).toBe(true);
});

test("clients and routes without the token are refused", async () => {
  const { url, routePort } = await worker("a", "", withToken("right"));
  for (const args of [`worker --listen :0 --join ${url}`, `${SMALL} --nats ${url}`]) {
    const refused = await systole(args, withToken("wrong"));
    expect(refused).toMatchObject({ status: 3, stderr: expect.stringContaining("Authorization Violation") });
  }
  const route = `nats://127.0.0.1:${routePort}`;
  const stranger = await natsServer(`cluster { name: systole, listen: "127.0.0.1:-1", routes: ["${route}"] }`);
  await stranger.logged(/Authorization Violation/);
});

test("TLS covers clients and routes, with a certificate that need not name loopback", async () => {
  const cwd = scratch();
  const issue = (file, flags = "") => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${file}.key`;
    const args = `req -x509 ${key} -subj /CN=${file} -out ${file}.pem ${flags}`;
    execFileSync("openssl", args.trim().split(" "), { cwd, stdio: "pipe" });
  };
  issue("ca");
  for (const n of [2, 3]) issue(n, `-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.${n}`);
  const flags = (n) => `--listen 127.0.0.${n}:0 --nats-ca ca.pem --nats-cert ${n}.pem --nats-key ${n}.key`;
  const first = await worker("a", flags(2), { cwd });
  expect(first.url).toMatch(/^tls:/);
  await worker("b", `${flags(3)} --join ${first.url}`, { cwd });
  const run = await record(`${SMALL} --hosts 2 --nats ${first.url} --nats-ca ca.pem`, { cwd });
  expect(run).toMatchObject({ checked: 4, wrong: 0, cluster: { computers: 2 } });

  const untrusting = await systole(`${SMALL} --nats ${first.url}`);
  expect(untrusting).toMatchObject({ status: 3, stderr: expect.stringContaining("--nats-ca") });
  const route = `nats://127.0.0.2:${first.routePort}`;
  const plain = await natsServer(`cluster { name: systole, listen: "127.0.0.1:-1", routes: ["${route}"] }`);
  await plain.logged(/Route connection created[\s\S]*Router connection closed/);

  // Its own hosts know a broker by its certificate, and take no other.
  const files = { caFile: join(cwd, "ca.pem"), certFile: join(cwd, "3.pem"), keyFile: join(cwd, "3.key") };
  const mistaken = connectNats({ servers: [first.url], ...files, own: true }, "test");
  onTestFinished(() => mistaken.then((transport) => transport.close()).catch(() => {}));
  await expect(mistaken).rejects.toThrow(/not this worker's/);
});

test("what cannot work is refused, with its remedy", async () => {
  const [taken, plain] = await Promise.all([worker("a"), natsServer()]);
  const cases = [
    [`--listen ${new URL(taken.url).host}`, 2, /EADDRINUSE.*give --listen another port/],
    [`--listen :0 --route-port ${taken.routePort}`, 2, /EADDRINUSE.*give --route-port another port/],
    [`--listen :0 --name a --join ${taken.url}`, 2, /worker named a already/],
    [`--listen :0 --join ${plain.url}`, 3, /No worker runs the broker/],
    ["--listen 4222", 2, /--listen.*HOST:PORT/],
    ["--hosts 0", 2, /--hosts/],
    ["--join http://127.0.0.1", 2, /of --join is not/],
    ["--join tls://127.0.0.1", 2, /give --nats-cert and --nats-key/],
    ["--nats-cert absent.pem --nats-key absent.key", 2, /Cannot read the file given to --nats-cert/],
  ] as const;
  const results = await Promise.all(cases.map(([flags]) => systole(`worker ${flags}`)));
  expect(results).toEqual(
    cases.map(([, status, said]) => ({ status, stdout: "", stderr: expect.stringMatching(said) })),
  );
});
