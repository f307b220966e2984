import { dirname } from "node:path";
import { ClusterError, messageOf } from "@systole/fabric";
import { execCompose, type IDockerComposeOptions, type IDockerComposeResult } from "docker-compose";
import { bundledFile } from "../launch/bundled-file.ts";

// 1.29 is the first to follow the Compose Specification in all that compose.yaml uses.
const OLDEST = [1, 29];
const NO_ENGINE =
  /cannot connect to the docker daemon|couldn't connect to docker daemon|fetching server API version|connect to the docker (api|daemon)|error during connect/i;

export type Variables = Readonly<Record<string, string>>;

function explain(command: string, error: unknown): ClusterError {
  const said = (error as Partial<IDockerComposeResult>).err ?? messageOf(error);
  if (NO_ENGINE.test(said)) {
    return new ClusterError(
      /permission denied/i.test(said)
        ? "This user may not use the Docker engine; join the docker group, or set DOCKER_HOST to an engine of your own."
        : "No Docker engine answers; start Docker, or check DOCKER_HOST.",
    );
  }
  // The last line often only names the service, and the one before it the cause.
  const cause = said
    .trim()
    .split(/\s*[\r\n]\s*/)
    .slice(-2)
    .join("; ");
  return new ClusterError(
    `Compose's ${command} failed (${cause || "no message"}); add --log-level debug to see all that it printed.`,
  );
}

/** The Compose command line, v2 or 1.29, for one project of the compose.yaml in dist/. */
export class ComposeCli {
  readonly version: string;
  private readonly options: IDockerComposeOptions;
  private readonly onOutput: (text: string) => void;

  private constructor(version: string, options: IDockerComposeOptions, onOutput: (text: string) => void) {
    this.version = version;
    this.options = options;
    this.onOutput = onOutput;
  }

  static async find(project: string, onOutput: (text: string) => void): Promise<ComposeCli> {
    const config = bundledFile("compose.yaml");
    for (const standalone of [false, true]) {
      const found = standalone ? { executable: { standalone } } : {};
      const answer = await execCompose("version", ["--short"], found).catch(() => undefined);
      const [version, major, minor] = /(\d+)\.(\d+)\S*/.exec(answer?.out ?? "") ?? [];
      if (!version) continue;
      if ((Number(major) - OLDEST[0] || Number(minor) - OLDEST[1]) < 0)
        throw new ClusterError(`Docker Compose ${version} is too old; install ${OLDEST.join(".")} or later.`);
      const composeOptions = ["--project-name", project, "--ansi", "never"];
      return new ComposeCli(version, { ...found, config, cwd: dirname(config), composeOptions }, onOutput);
    }
    throw new ClusterError(
      "Docker Compose is not installed: neither docker compose nor docker-compose runs. Install it, " +
        "or use a command such as systole stress, which starts local processes and needs no Docker.",
    );
  }

  /** Runs a command whose output is worth logging. */
  async run(command: string, args: readonly string[], variables: Variables = {}): Promise<void> {
    await this.execute(command, args, variables, (chunk) => this.onOutput(chunk.toString()));
  }

  /** Returns a command's output, which may be secret and so goes nowhere else. */
  read(command: string, args: readonly string[]): Promise<string> {
    return this.execute(command, args, {}, () => {});
  }

  private async execute(
    command: string,
    args: readonly string[],
    variables: Variables,
    callback: (chunk: Buffer) => void,
  ): Promise<string> {
    // Compose 1.29 gives each request a minute, which is too little for hundreds of containers.
    const env = { COMPOSE_HTTP_TIMEOUT: "600", ...process.env, SYSTOLE_BUILD_TARGET: "prebuilt", ...variables };
    try {
      return (await execCompose(command, [...args], { ...this.options, env, callback })).out;
    } catch (error) {
      throw explain(command, error);
    }
  }
}
