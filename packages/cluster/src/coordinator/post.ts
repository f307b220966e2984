import type { Messenger } from "@systole/fabric";
import { type BrokerTerms, type Command, subjects } from "../protocol.ts";

/** Sends the coordinator's commands, each stamped with an epoch and with the terms of the moment. */
export class Post {
  /** The latest. Each new replica takes a later one, so a host never sees its epoch fall. */
  epoch = 0;
  terms: BrokerTerms = { maxPayload: Number.POSITIVE_INFINITY, spread: false };
  private readonly messenger: Messenger;
  private readonly run: string;
  private lastId = 0;

  constructor(messenger: Messenger, run: string) {
    this.messenger = messenger;
    this.run = run;
  }

  nextId(): number {
    return ++this.lastId;
  }

  send({ id }: { readonly id: string }, command: Command, epoch = this.epoch): void {
    this.publish(subjects.host(this.run, id), command, epoch);
  }

  /** To every host of the run. */
  broadcast(command: Command, epoch = this.epoch): void {
    this.publish(subjects.allHosts(this.run), command, epoch);
  }

  private publish(subject: string, command: Command, epoch: number): void {
    this.messenger.maxPayload = this.terms.maxPayload;
    this.messenger.send(subject, { ...command, ...this.terms, epoch });
  }
}
