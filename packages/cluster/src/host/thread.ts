// A host in a thread of the coordinator's process, which is what a replica is under --transport memory.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { PortConnection } from "@systole/fabric";
import { Host, type HostOptions } from "./host.ts";

new Host(new PortConnection(parentPort as MessagePort), workerData as HostOptions);
