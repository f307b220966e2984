// Needs a Docker engine: run it through scripts/with-docker.sh.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../packages/cluster/src/launch/broker.ts";
import { root, scratch, start, systole } from "../support/cli.ts";

vi.setConfig({ testTimeout: 900_000, hookTimeout: 300_000 });
const patiently = { timeout: 180_000, interval: 1000 };

// The delay keeps a run going for seconds on any machine, so that Docker has time to disturb it.
const POW = "stress --bits 1024 --count 4 --exponent-bits 160 --link-delay 1ms --checkpoint-steps 16 --wait 120s";
const WATCHED = "--json --log-level debug";

const run = (file, args, options = {}) => promisify(execFile)(file, args, { maxBuffer: 1 << 26, ...options });
const docker = async (...args) => (await run("docker", args)).stdout.trim();

/** What Docker knows of a project's containers, running or not. */
async function containers(project: string, service?: string) {
  const labels = [`project=${project}`, ...(service ? [`service=${service}`] : [])];
  const ids = await docker("ps", "-aq", ...labels.map((label) => `--filter=label=com.docker.compose.${label}`));
  return ids ? JSON.parse(await docker("inspect", ...ids.split("\n"))) : [];
}

/** The files of a fresh clone: no node_modules and no dist. */
function freshClone() {
  const folder = scratch();
  const listed = execFileSync("git", ["ls-files", "-z", "-co", "--exclude-standard"], { cwd: root, encoding: "utf8" });
  for (const path of listed.split("\0"))
    if (path && existsSync(join(root, path))) cpSync(join(root, path), join(folder, path));
  return folder;
}

/** Compose for one project. Its containers, volumes and images go when the test ends. */
async function composeFor(project: string, options: object, ...flags: string[]) {
  const [file, ...prefix] = await docker("compose", "version").then(
    () => ["docker", "compose", "-p", project, ...flags],
    () => ["docker-compose", "-p", project, ...flags],
  );
  if (process.env.SYSTOLE_TEST_COMPOSE === "v2") expect(file).toBe("docker");
  const compose = async (args) => (await run(file, [...prefix, ...args.split(" ")], options)).stdout;
  onTestFinished(() => compose("down --volumes --remove-orphans --rmi local"));
  return { compose, file, prefix };
}

test("compose.yaml in a fresh clone: verified work, the dashboard, scaling, and a killed container", async () => {
  const project = `systole-clone-${process.pid}`;
  const port = await freePort();
  const options = { cwd: freshClone(), env: { ...process.env, SYSTOLE_DASHBOARD_PORT: `${port}` } };
  const { compose, file, prefix } = await composeFor(project, options);

  await compose("up --detach");
  const report = await compose("logs workload");
  expect(report).toContain("9 blocks (3 × 3)");
  expect(report).toContain("9 hosts over nats");
  expect(report).toContain("64 of 64 right");
  const url = new RegExp(`http://127.0.0.1:${port}/#token=[0-9a-f]{32}`);
  await expect.poll(() => compose("logs dashboard"), patiently).toMatch(url);
  expect(await (await fetch(`http://127.0.0.1:${port}/`)).text()).toMatch(/<title>Systole/);
  const states = async () =>
    (await containers(project)).map(({ State }) => (State.Running ? State.Health.Status : State.ExitCode));
  await expect.poll(async () => (await states()).sort(), patiently).toEqual([0, ...Array(11).fill("healthy")]);

  const all = await containers(project);
  expect(new Set(all.map(({ Config }) => Config.User))).toEqual(new Set(["1000:1000"]));
  const published = all.flatMap(({ NetworkSettings }) =>
    Object.values(NetworkSettings.Ports ?? {}).flatMap((to) => to ?? []),
  );
  expect(published.map(({ HostIp }) => HostIp)).toEqual(["127.0.0.1", "127.0.0.1"]);
  const token = await compose("exec -T nats cat /var/lib/systole/token");
  expect(token).toMatch(/^[0-9a-f]{48}$/);
  expect(JSON.stringify(all) + (await compose("logs"))).not.toContain(token);
  const broker = `127.0.0.1:${published.find(({ HostPort }) => HostPort !== `${port}`).HostPort}`;
  expect((await systole(`mul 2 3 --mod 5 --attach --nats ${broker}`)).stderr).toContain("Authorization Violation");

  await compose("up --detach --no-deps --scale block=12 block");
  const work = `${POW} ${WATCHED} --hosts 12 --config /var/lib/systole/cluster.json`;
  const child = spawn(file, [...prefix, ...`run --rm -T --no-deps workload ${work}`.split(" ")], options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (output[name] += chunk));
  const closed = once(child, "close");
  const blocks = await containers(project, "block");
  await expect.poll(() => output.stderr, { ...patiently, interval: 20 }).toMatch(/"percent":[1-9]0/);
  await docker("kill", blocks[0].Id);
  expect(await closed, output.stderr).toEqual([0, null]);
  const { checked, wrong, cluster } = JSON.parse(output.stdout);
  expect([blocks.length, checked, wrong, cluster.hosts]).toEqual([12, 4, 0, 11]);
  expect(cluster.recoveryCauses).toContainEqual(expect.stringContaining(`host ${blocks[0].Config.Hostname}`));

  // The broker goes first, so the hosts are looking up a name that may get no answer.
  await docker("stop", (await containers(project, "nats"))[0].Id);
  await compose("stop");
  // One that did not stop in time would be killed, and exit with 137.
  const stopped = (await containers(project)).filter(({ Id }) => Id !== blocks[0].Id);
  const ends = stopped.map(({ Name, State }) => [Name, State.ExitCode]);
  expect(ends.filter(([, status]) => ![0, 1, 143].includes(status))).toEqual([]);
});

test("the workers profile gives each column of the array a container with a broker of its own", async () => {
  const project = `systole-workers-${process.pid}`;
  const options = { cwd: join(root, "dist"), env: { ...process.env, SYSTOLE_BUILD_TARGET: "prebuilt" } };
  const { compose } = await composeFor(project, options, "--profile", "workers");

  await compose("up workers-workload");
  const report = await compose("logs workers-workload");
  expect(report).toContain("64 of 64 right");
  expect(report).toContain("3 hosts over nats");
  const work = "stress --bits 128 --op mul --hosts 3 --json --config /var/lib/systole/workers.json";
  const { checked, wrong, cluster, traffic } = JSON.parse(
    await compose(`run --rm -T --no-deps workers-workload ${work}`),
  );
  expect([checked, wrong, cluster.computers]).toEqual([64, 0, 3]);
  // Three results go to two other containers each: a header of 40 bytes, and 4 channels of 64 lanes.
  expect(traffic.crossingBytes).toBe(3 * 2 * (40 + 4 * 64 * 4));

  const token = await compose("exec -T first-worker cat /var/lib/systole/token");
  expect(JSON.stringify(await containers(project)) + (await compose("logs"))).not.toContain(token);
  expect(await containers(project, "nats")).toEqual([]);
  await compose("stop");
  expect((await containers(project)).map(({ State }) => State.ExitCode)).toEqual([0, 0, 0, 0, 0]);
});

test("systole up and down from an installed package", async () => {
  const folder = scratch();
  const npm = (...args) => run("npm", [...args, "--ignore-scripts", "--offline", "--silent"], { cwd: folder });
  const tarball = (await npm("pack", root)).stdout.trim();
  await npm("install", "--prefix", folder, "--no-audit", `./${tarball}`);
  const name = `test-${process.pid}`;
  const project = `systole-${name}`;
  const path = `${join(folder, "node_modules/.bin")}:${process.env.PATH}`;
  const env = { ...process.env, PATH: path, XDG_STATE_HOME: join(folder, "it's state") };
  const shell = (command) => run("sh", ["-c", command], { cwd: folder, env });
  onTestFinished(() => shell(`systole down --name ${name}`));

  const first = await shell(`systole up --bits 1024 --topology tree --hosts 2 --name ${name} --log-level debug`);
  expect(first.stdout).toMatch(/^systole stress --bits 1024 --topology tree --config .*\n$/);
  const config = join(env.XDG_STATE_HOME, "systole", `${name}.json`);
  const { nats } = JSON.parse(readFileSync(config, "utf8"));
  expect(statSync(config).mode & 0o777).toBe(0o600);
  expect(first.stdout + first.stderr).not.toContain(new URL(nats).username);

  const second = await shell(`systole up --bits 1024 --hosts 3 --name ${name}`);
  expect(JSON.parse(readFileSync(config, "utf8")).nats).toBe(nats);
  const printed = await shell(`${second.stdout.trim()} --op mul --hosts 3 --json`);
  expect(JSON.parse(printed.stdout)).toMatchObject({ checked: 64, wrong: 0, machine: { bits: 1024 } });

  const [broker] = await containers(project, "nats");
  const work = start([...`${POW} ${WATCHED} --hosts 3`.split(" "), "--config", config]);
  await work.waitFor(/"percent":[1-9]0/);
  await docker("restart", broker.Id);
  const { checked, wrong, cluster } = JSON.parse((await work.done).stdout);
  expect([checked, wrong, cluster.recoveries > 0]).toEqual([4, 0, true]);

  expect((await shell(`systole down --name ${name}`)).stderr).toContain("Removed the cluster");
  const left = ["volume", "network", "image"].map((kind) => docker(kind, "ls"));
  expect((await Promise.all(left)).join()).not.toContain(project);
  expect([await containers(project), existsSync(config)]).toEqual([[], false]);

  const withoutEngine = await systole("up --bits 128", { env: { DOCKER_HOST: `unix://${folder}/absent.sock` } });
  expect(withoutEngine).toMatchObject({ status: 3, stderr: expect.stringContaining("No Docker engine answers") });
});
