import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PROTOCOL_VERSION, subjects } from "@systole/cluster";
import { connectNats, Messenger, parseNatsUrls } from "@systole/fabric";
import { expect, onTestFinished, test } from "vitest";
import { record, scratch, start, systole } from "./support/cli.ts";
import { hostsOn, natsServer } from "./support/nats.ts";

const SMALL = "stress --bits 128 --op mul --count 4";
const ENDLESS = "stress --bits 128 --count 100000000 --lanes 4 --exponent-bits 16 --link-delay 5ms --log-level debug";
const patiently = { timeout: 60_000 };
const hostNames = (run) => run.wall.hosts.map(({ name }) => name).sort();

test("a host waits for its broker, shows its health, outlives a restart and stops on SIGTERM", async () => {
  const first = await natsServer();
  await first.kill();
  const health = join(scratch(), "healthy");
  writeFileSync(health, "");
  const host = start(["host", "--nats", first.url, "--name", "early bird", "--health-file", health]);
  await host.waitFor(/waiting for the broker/);
  expect(existsSync(health)).toBe(false);

  const second = await first.startAgain();
  await host.waitFor(/"host ready"/);
  rmSync(health);
  await expect.poll(() => existsSync(health), patiently).toBe(true);
  await second.kill();
  await host.waitFor(/lost the broker/);
  expect(existsSync(health)).toBe(false);

  await first.startAgain();
  await host.waitFor(/reconnected/);
  expect(hostNames(await record(`${SMALL} --nats ${first.url} --attach --hosts 1`))).toEqual(["early bird"]);
  host.child.kill("SIGTERM");
  const { status, stdout, stderr } = await host.done;
  expect([status, stdout, existsSync(health)]).toEqual([0, "", false]);
  expect(JSON.parse(stderr.trim().split("\n").at(-1))).toMatchObject({ level: 30, msg: "host stopped" });
});

test("Ctrl-C stops a host that is still waiting", async () => {
  const server = await natsServer();
  await server.kill();
  const host = start(`host --nats ${server.url}`);
  await host.waitFor(/waiting for the broker/);
  host.child.kill("SIGINT");
  expect((await host.done).status).toBe(130);
});

test("a host refuses bad flags, and leaves a file with contents alone", async () => {
  const { url } = await natsServer();
  const precious = join(scratch(), "notes.txt");
  writeFileSync(precious, "keep");
  expect(await systole("host")).toMatchObject({ status: 2, stderr: expect.stringContaining("add --nats URL") });
  const refused = await systole(["host", "--nats", url, "--health-file", precious]);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("not an empty file") });
  expect(readFileSync(precious, "utf8")).toBe("keep");
});

test("a second run takes only the free hosts, and gets the others when the first ends", async () => {
  const { url } = await natsServer();
  const [taken] = await hostsOn(url, ["taken"]);
  const first = start(`${ENDLESS} --nats ${url} --attach --hosts 1 --json`);
  await first.waitFor(/batch started/);
  await hostsOn(url, ["spare"]);

  const refused = await systole(`${SMALL} --nats ${url} --attach --hosts 2 --wait 2s`);
  expect(refused.stderr).toMatch(/of the 2 free hosts needed .*host taken is busy with another run/);
  expect(refused.status).toBe(3);
  expect(hostNames(await record(`${SMALL} --nats ${url} --attach`))).toEqual(["spare"]);

  first.child.kill("SIGINT");
  expect(JSON.parse((await first.done).stdout)).toMatchObject({ wrong: 0, cluster: { recoveries: 0 } });
  await taken.waitFor(/it was released/);
  expect(hostNames(await record(`${SMALL} --nats ${url} --attach --hosts 2`))).toEqual(["spare", "taken"]);
});

test("a host of another protocol version is refused by name, and never claimed", async () => {
  const { url } = await natsServer();
  const transport = await connectNats({ servers: [url] }, "a later Systole", 60_000);
  onTestFinished(() => transport.close());
  const messenger = new Messenger(transport);
  const hello = { protocol: PROTOCOL_VERSION + 1, id: "0123456789abcdef", name: "lab-7\u001b[2J", run: null };
  const claims = [];
  messenger.listenJson(subjects.discover, ({ run }) => messenger.sendJson(subjects.hello(run), hello));
  messenger.listenJson(subjects.claim(hello.id), (call) => claims.push(call));
  await hostsOn(url, ["current"]);

  const { status, stdout, stderr } = await systole(`${SMALL} --nats ${url} --attach --json`);
  expect(stderr).toContain(`host lab-7?[2J speaks protocol ${PROTOCOL_VERSION + 1}, not ${PROTOCOL_VERSION}`);
  expect([status, hostNames(JSON.parse(stdout)), claims]).toEqual([0, ["current"], []]);
});

const SECRET = "s3cr3t/@,#";
const ENCODED = encodeURIComponent(SECRET);

test.each([
  ["a token", `token: "${SECRET}"`, ENCODED, { SYSTOLE_NATS_TOKEN: SECRET }],
  [
    "a user and password",
    `user: ada, password: "${SECRET}"`,
    `ada:${ENCODED}`,
    { SYSTOLE_NATS_USER: "ada", SYSTOLE_NATS_PASSWORD: SECRET },
  ],
])("%s works from a URL or the environment, and stays out of all output", async (_, config, userInfo, env) => {
  const { url } = await natsServer(`authorization { ${config}, timeout: 60 }`);
  const withSecret = url.replace("//", `//${userInfo}@`);
  const wrong = url.replace("//", `//${userInfo}x@`);
  const [host] = await hostsOn(url, ["remote"], ["--log-level", "trace"], { env });
  const runs = await Promise.all([
    systole(`${SMALL} --nats ${withSecret} --attach --hosts 1 --json --log-level trace`),
    systole(`${SMALL} --nats ${url} --hosts 1 --json --log-level trace`, { env }),
    systole(`${SMALL} --nats ${wrong}`, { env: { SYSTOLE_DEBUG: "1" } }),
    systole(`host --nats ${wrong}`),
    systole(`${SMALL} --nats ${url.replace("//", `//${SECRET}@`)}`),
  ]);
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 3, 3, 2]);
  expect(JSON.parse(runs[0].stdout)).toMatchObject({ checked: 4, wrong: 0, settings: { nats: url } });
  expect(runs[3].stderr).toMatch(/Authorization Violation.*check the token/);
  expect(JSON.stringify([runs, host.output])).not.toContain("s3cr3t");
});

test("a config that cannot be parsed does not show the token in it", async () => {
  const config = join(scratch(), "cluster.yaml");
  writeFileSync(config, 'nats: "nats://s3cr3t@127.0.0.1:1\nattach: [');
  const { status, stderr } = await systole(["host", "--config", config]);
  expect(status).toBe(2);
  expect(stderr).not.toContain("s3cr3t");
});

test("a comma in a password is refused before half of it is taken for a server", () => {
  expect(() => parseNatsUrls("nats://s3cr3t,rest@127.0.0.1")).toThrow(/URL 2 of --nats .* percent-encode/);
});
