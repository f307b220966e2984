import type { OpenOptions } from "@systole/cluster";
import { type NatsAddress, parseNatsUrls } from "@systole/fabric";
import { InputError } from "@systole/rns";
import { wallMs } from "./cluster-options.ts";
import type { Settings } from "./settings.ts";

// Settings are kept as users write them. These turn them into what a cluster takes.

export function natsAddress(settings: Settings): NatsAddress | undefined {
  const {
    natsCreds: credentialsFile,
    natsNkey: nkeyFile,
    natsCa: caFile,
    natsCert: certFile,
    natsKey: keyFile,
  } = settings;
  if ((certFile === undefined) !== (keyFile === undefined))
    throw new InputError("--nats-cert and --nats-key go together; give both.");
  if (credentialsFile && nkeyFile) throw new InputError("--nats-creds holds a seed of its own; leave out --nats-nkey.");
  if (settings.nats)
    return { ...parseNatsUrls(settings.nats, process.env), credentialsFile, nkeyFile, caFile, certFile, keyFile };
  if (credentialsFile ?? nkeyFile ?? caFile ?? certFile ?? settings.natsMonitor) {
    throw new InputError(
      "--nats-creds, --nats-nkey, --nats-ca, --nats-cert and --nats-monitor describe a broker of your own; add --nats URL.",
    );
  }
  return undefined;
}

export function clusterOptions(settings: Settings): OpenOptions {
  const { hosts, replicas, transport, kernel, attach, checkpointSteps, maxRecoveries } = settings;
  const faults = {
    lossRate: settings.frameLoss ?? 0,
    delayMs: wallMs(settings.linkDelay) ?? 0,
    seed: settings.faultSeed ?? "1",
  };
  return {
    ...{ hosts, replicas, transport, kernel, attach, checkpointSteps, maxRecoveries },
    nats: natsAddress(settings),
    monitorUrl: settings.natsMonitor,
    hostTimeoutMs: wallMs(settings.hostTimeout),
    waitMs: wallMs(settings.wait),
    faults: faults.lossRate > 0 || faults.delayMs > 0 ? faults : undefined,
  };
}
