import { once } from "node:events";
import { get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { record, systole } from "./support/cli.ts";
import { startDashboard } from "./support/dashboard.ts";
import { hostsOn, natsServer } from "./support/nats.ts";
import { descendantsOf, expectGone } from "./support/processes.ts";

/** A page's end of the socket. `next` resolves with the first message of that type to come that passes `holds`. */
async function connect({ origin }, token) {
  const socket = new WebSocket(`${origin.replace("http", "ws")}/live`, { origin });
  socket.setMaxListeners(0);
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  const next = (type, holds = (_) => true) =>
    new Promise((resolve) =>
      socket.on("message", (data) => {
        const news = JSON.parse(data);
        if (news.type === type && holds(news)) resolve(news);
      }),
    );
  const ask = (request, ...wanted) => {
    socket.send(typeof request === "string" ? request : JSON.stringify(request));
    return next(...wanted);
  };
  await ask({ type: "hello", token }, "welcome");
  return { socket, next, ask };
}

const newestIs =
  (status) =>
  ({ runs }) =>
    runs[0]?.status === status;

test("requests are held to the token, the form's names and the CLI's limits", async () => {
  const dashboard = await startDashboard();
  const refusalOf = async (page, request) => (await page.ask(request, "refused")).message;
  const stranger = await connect(dashboard, "wrong");
  for (const request of [
    { type: "start", form: { bits: "8" } },
    { type: "plan", form: {} },
    { type: "cancel", run: "a" },
  ]) {
    expect(await refusalOf(stranger, request)).toMatch(/needs the token/);
  }
  const page = await connect(dashboard, dashboard.token);
  for (const name of ["timing", "nats", "natsCreds", "attach", "wires", "config", "key"]) {
    expect(await refusalOf(page, { type: "start", form: { bits: "8", [name]: "x" } })).toMatch(/cannot send that/);
  }
  expect(await refusalOf(page, "{")).toMatch(/not JSON/);
  expect(await refusalOf(page, { type: "start", form: { bits: "99999" } })).toMatch(
    /^“Modulus bits” cannot be "99999"/,
  );
  expect(await refusalOf(page, { type: "start", form: { bits: "8", count: "0" } })).toMatch(/^“Count” cannot be "0"/);
  expect(await refusalOf(page, { type: "start", form: { bits: "8192", feedback: "mesh" } })).toMatch(
    /links, which need/,
  );
  const { plan } = await page.ask({ type: "plan", form: { preset: "kong-2048" } }, "plan");
  expect([plan.machine.proven, plan.error]).toEqual([false, expect.stringMatching(/“Run it although it is unproven”/)]);

  const statusFor = async (headers) =>
    (await once(get(dashboard.origin, { headers, agent: false }), "response"))[0].resume().statusCode;
  expect([
    await statusFor({}),
    await statusFor({ Host: "localhost:1" }),
    await statusFor({ Host: "other.example" }),
  ]).toEqual([200, 200, 403]);
  const post = async (body, token = dashboard.token) => {
    const response = await fetch(`${dashboard.origin}/records`, {
      method: "POST",
      body,
      headers: { Authorization: `Bearer ${token}` },
    });
    return `${response.status} ${await response.text()}`;
  };
  expect(await post("{}", "wrong")).toMatch(/^401/);
  expect(await post("{}")).toMatch(/^400 The file is not a run record/);
  expect(await post(`nonsense${" ".repeat(1e6)}`)).toMatch(/^400 The file is not JSON/);

  const taken = await systole(["dashboard", "--port", new URL(dashboard.origin).port]);
  expect([taken.status, taken.stderr]).toEqual([2, expect.stringMatching(/is in use; choose another/)]);
});

test("with --attach, a form's run uses the broker's hosts, and its command gives the same chip", async () => {
  const { url } = await natsServer('authorization { token: "s3cret" }');
  const withToken = url.replace("//", "//s3cret@");
  const [dashboard] = await Promise.all([
    startDashboard(["--nats", withToken, "--attach"]),
    hostsOn(withToken, ["left", "right"]),
  ]);
  const page = await connect(dashboard, dashboard.token);
  const form = { bits: "128", count: "2", exponentBits: "8", feedback: "bus", linkLatency: "2ns" };
  const [run] = (await page.ask({ type: "start", form }, "runs", newestIs("complete"))).runs;
  const text = await (await fetch(`${dashboard.origin}/records/${run.id}`)).text();
  expect(JSON.stringify(run) + text).not.toContain("s3cret");
  const saved = JSON.parse(text);
  expect(saved.wall.hosts.map(({ name }) => name).sort()).toEqual(["left", "right"]);

  const seen = page.next("runs", ({ runs }) => runs.length === 2 && runs[0].status === "complete");
  const again = await record(run.command.split(" ").slice(1), { env: { SYSTOLE_NATS_TOKEN: "s3cret" } });
  expect([again.chip.operationNs, again.settings, again.workload]).toEqual([
    saved.chip.operationNs,
    saved.settings,
    saved.workload,
  ]);
  expect((await seen).runs[0]).toMatchObject({ source: "broker", checked: 2, command: run.command });
});

test("stopping the dashboard ends its run and every process", async () => {
  const dashboard = await startDashboard();
  const page = await connect(dashboard, dashboard.token);
  const start = { type: "start", form: { bits: "128", count: "1000000000", hosts: "2", transport: "hybrid" } };
  await page.ask(start, "runs", newestIs("running"));
  expect((await page.ask(start, "refused")).message).toMatch(/under way/);
  const children = descendantsOf(dashboard.child.pid);
  expect(children.length).toBeGreaterThanOrEqual(3);
  dashboard.child.kill("SIGTERM");
  expect(await dashboard.done).toMatchObject({ status: 0, stderr: "" });
  await expectGone(children);
});
