import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, systole } from "./support/cli.ts";

// The real engine is in system/compose.test.ts. Here PATH holds nothing, or a script that plays a broken Docker.
function withDocker(script?: string) {
  const folder = scratch();
  if (script) writeFileSync(join(folder, "docker"), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return { env: { PATH: folder, XDG_STATE_HOME: folder } };
}

const failing = (message) => `[ "$2" = version ] && echo 2.30.0 && exit; echo "${message}" >&2; exit 1`;

test.each([
  ["up --bits 128", undefined, 3, /Docker Compose is not installed/],
  ["down", undefined, 3, /Docker Compose is not installed/],
  ["up --bits 128", "echo 1.25.0", 3, /Compose 1.25.0 is too old; install 1.29/],
  ["down", failing("Cannot connect to the Docker daemon at unix:///x."), 3, /No Docker engine answers; start Docker/],
  ["down", failing("permission denied while trying to connect to the Docker daemon"), 3, /join the docker group/],
  ["up --bits 128", failing("no such image"), 3, /failed \(no such image\); add --log-level debug/],
  ["up --bits 2048 --hosts per-block", undefined, 2, /at most --hosts \d+/],
  ["up", undefined, 2, /give --bits N/],
  ["up --bits 128 --name ../x", undefined, 2, /--name takes/],
  ["up --preset kong-2048", undefined, 2, /--allow-unproven/],
])("%s explains what stops it (%#)", async (args, script, status, message) => {
  expect(await systole(args, withDocker(script))).toEqual({
    status,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
