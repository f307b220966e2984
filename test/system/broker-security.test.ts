import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  createAccount,
  createOperator,
  createUser,
  encodeAccount,
  encodeOperator,
  encodeUser,
  fmtCreds,
} from "@nats-io/jwt";
import { connectNats } from "@systole/fabric";
import { expect, test } from "vitest";
import { scratch, start, systole } from "../support/cli.ts";
import { hostsOn, natsServer, slowPath } from "../support/nats.ts";
import { descendantsOf } from "../support/processes.ts";

const SMALL = "stress --bits 128 --op mul --count 4 --hosts 1 --json --log-level trace";

/** An attached host and a started one both get onto the broker, and `secret` is in nothing that they print. */
async function expectWorks(url: string, flags: string, secret: string, cwd: string) {
  const [host] = await hostsOn(url, ["remote"], flags.split(" "), { cwd });
  for (const attach of [" --attach", ""]) {
    const { status, stdout, stderr } = await systole(`${SMALL} --nats ${url} ${flags}${attach}`, { cwd });
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ checked: 4, wrong: 0 });
    expect(stdout + stderr + host.output.stderr).not.toContain(secret);
  }
}

/** Neither a run nor a host keeps trying. */
async function expectRefused(flags: string, status: number, message: RegExp, cwd: string) {
  for (const result of await Promise.all([SMALL, "host"].map((command) => systole(`${command} ${flags}`, { cwd }))))
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
}

test("a credentials file", async () => {
  const cwd = scratch();
  const [operator, account] = [createOperator(), createAccount()];
  const unlimited = { conn: -1, subs: -1, data: -1, payload: -1, wildcards: true };
  const accountJwt = await encodeAccount("lab", account, { limits: unlimited }, { signer: operator });
  const { url } = await natsServer(
    `operator: ${await encodeOperator("test", operator)}\nresolver: MEMORY\n` +
      `resolver_preload { ${account.getPublicKey()}: ${accountJwt} }\nauthorization { timeout: 60 }`,
  );
  const user = createUser();
  writeFileSync(join(cwd, "good.creds"), fmtCreds(await encodeUser("ada", user, account), user));
  writeFileSync(join(cwd, "foreign.creds"), fmtCreds(await encodeUser("ada", user, createAccount()), user));
  writeFileSync(join(cwd, "prose.creds"), "not credentials\n");

  await expectWorks(url, "--nats-creds good.creds", Buffer.from(user.getSeed()).toString(), cwd);
  await expectRefused(`--nats ${url} --nats-creds foreign.creds`, 3, /Authorization Violation.*--nats-creds/, cwd);
  await expectRefused(`--nats ${url} --nats-creds prose.creds`, 2, /--nats-creds/, cwd);
  await expectRefused(`--nats ${url} --nats-creds absent.creds`, 2, /Cannot read the file given to --nats-creds/, cwd);
});

test("an NKey seed file", async () => {
  const cwd = scratch();
  const user = createUser();
  const seed = Buffer.from(user.getSeed()).toString();
  const { url } = await natsServer(`authorization { users: [{ nkey: ${user.getPublicKey()} }], timeout: 60 }`);
  writeFileSync(join(cwd, "good.nk"), `# Ada's\r\n${seed}\r\n`);
  writeFileSync(join(cwd, "foreign.nk"), createUser().getSeed());
  writeFileSync(join(cwd, "public.nk"), user.getPublicKey());

  await expectWorks(url, "--nats-nkey good.nk", seed, cwd);
  await expectRefused(`--nats ${url} --nats-nkey foreign.nk`, 3, /Authorization Violation.*--nats-nkey/, cwd);
  await expectRefused(`--nats ${url} --nats-nkey public.nk`, 2, /does not suit --nats-nkey/, cwd);
});

/** ca.pem, a client certificate from it, and a server that has one for `name` and demands one of its clients. */
async function tlsServer(name: string, more = "", beside = "") {
  const cwd = scratch();
  const issue = (file, flags = "") =>
    execFileSync(
      "openssl",
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${file} -keyout ${file}.key -out ${file}.pem${flags}`.split(
        " ",
      ),
      { cwd, stdio: "pipe" },
    );
  issue("ca");
  issue("server", ` -CA ca.pem -CAkey ca.key -addext subjectAltName=${name}`);
  issue("client", " -CA ca.pem -CAkey ca.key");
  const files = `cert_file: "${cwd}/server.pem", key_file: "${cwd}/server.key", ca_file: "${cwd}/ca.pem"`;
  const { port } = await natsServer(`tls { ${files}, verify: true, timeout: 60${more} }\n${beside}`);
  return { cwd, port, key: readFileSync(join(cwd, "client.key"), "utf8").split("\n")[2] };
}

const CLIENT = "--nats-cert client.pem --nats-key client.key";

test("where TLS is optional, nats:// does without it, and tls:// never does", async () => {
  const { cwd, port, key } = await tlsServer("IP:127.0.0.1", "", "allow_non_tls: true");
  await expectWorks(`nats://127.0.0.1:${port}`, "--log-level trace", key, cwd);
  await expectRefused(`--nats tls://127.0.0.1:${port}`, 3, /give --nats-ca the broker's certificate/, cwd);
});

test("TLS with a client certificate, to a server known by name", async () => {
  const { cwd, port, key } = await tlsServer("DNS:localhost");
  const url = `tls://localhost:${port}`;
  await expectWorks(url, `--nats-ca ca.pem ${CLIENT}`, key, cwd);
  await expectRefused(`--nats ${url} ${CLIENT}`, 3, /certificate.*--nats-ca/, cwd);
  expect(await systole(`${SMALL} --nats ${url} --nats-ca ca.pem`, { cwd })).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("--nats-cert"),
  });
  await expectRefused(`--nats ${url} --nats-ca ca.pem --nats-cert client.pem --nats-key ca.key`, 2, /--nats-key/, cwd);
  await expectRefused(`--nats tls://127.0.0.1:${port} --nats-ca ca.pem ${CLIENT}`, 3, /does not match/, cwd);
});

test("TLS to a server known by address", async () => {
  const { cwd, port, key } = await tlsServer("IP:127.0.0.1");
  await expectWorks(`tls://127.0.0.1:${port}`, `--nats-ca ca.pem ${CLIENT}`, key, cwd);
});

test("a server with handshake_first needs only tls://", async () => {
  const { cwd, port, key } = await tlsServer("IP:127.0.0.1", ", handshake_first: true");
  await expectWorks(`tls://127.0.0.1:${port}`, `--nats-ca ca.pem ${CLIENT}`, key, cwd);
  await expectRefused(`--nats tls://127.0.0.1:${port} ${CLIENT}`, 3, /certificate.*--nats-ca/, cwd);
  expect((await systole(`${SMALL} --nats nats://127.0.0.1:${port}`)).stderr).toMatch(
    /tls:\/\/ if it has handshake_first/,
  );
});

test("a server whose greeting is late is not taken for one with handshake_first", async () => {
  const { cwd, port } = await tlsServer("IP:127.0.0.1");
  const path = await slowPath(600);
  path.target.port = port;
  const [caFile, certFile, keyFile] = ["ca.pem", "client.pem", "client.key"].map((name) => join(cwd, name));
  const address = { servers: [`tls://127.0.0.1:${path.port}`], caFile, certFile, keyFile };
  const transport = await connectNats(address, "far away", 60_000);
  expect(transport.maxPayload).toBe(1 << 20);
  await transport.close();
});

test("tls:// never falls back to a server without TLS", async () => {
  const { port } = await natsServer();
  await expectRefused(`--nats tls://127.0.0.1:${port}`, 3, /check tls:\/\//, scratch());
});

test("the hosts that a run starts get its token through neither arguments nor environment", async () => {
  const { port } = await natsServer('authorization { token: "s3cr3t", timeout: 60 }');
  const run = start(`stress --bits 128 --count 100000000 --hosts 2 --log-level info --nats nats://127.0.0.1:${port}`, {
    env: { SYSTOLE_NATS_TOKEN: "s3cr3t" },
  });
  await run.waitFor(/cluster ready/);
  const seen = descendantsOf(run.child.pid).map((pid) =>
    ["cmdline", "environ"].some((file) => readFileSync(`/proc/${pid}/${file}`).includes("s3cr3t")),
  );
  expect(seen).toEqual([false, false]);
});
