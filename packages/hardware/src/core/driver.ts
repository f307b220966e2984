import { type CoreBuild, type Job, type LoadedMachine, type Machine, quickOperation } from "@systole/model";
import { bitLength, InputError, invariant } from "@systole/rns";
import { type Settings, Workshop } from "@systole/runner";
import { type Answer, type Runnable, WORKLOADS, workloadOf } from "@systole/workloads";

/** One operation on a core. */
export interface CoreOperation {
  readonly loaded: LoadedMachine;
  readonly job: Job;
  readonly operands: readonly bigint[];
  /** As `chip.operationCycles` has them. */
  readonly cycles: number;
  readonly resultWords: number;
  /** The answer that a result packet holds. */
  read(words: readonly bigint[]): Answer;
}

const hardwareOf = ({ parameters, images }: CoreBuild): string => JSON.stringify([parameters, images]);

/** The core that the settings build for one kind of work, and the words that any such case puts on its ports. */
export class CoreDriver {
  readonly machine: Machine;
  readonly build: CoreBuild;
  readonly cyclePs: number;
  /** The case that it was built for. */
  readonly sample: Runnable;
  private readonly workshop: Workshop;

  constructor(settings: Settings, sample: Runnable) {
    this.sample = sample;
    if (!workloadOf(sample.op).operands) {
      const played = WORKLOADS.flatMap(({ name, operands }) => (operands ? name : []));
      throw new InputError(`A clocked core does not play --op ${sample.op}; choose from ${played.join(", ")}.`);
    }
    // A shorter modulus must find the same machine.
    const sized = settings.preset === undefined ? { bits: settings.bits ?? bitLength(sample.m) } : {};
    this.workshop = new Workshop({ ...settings, ...sized });
    this.machine = this.workshop.machineFor(sample);
    const { core, description } = this.machine;
    if (!core || !description.pipeline)
      throw new InputError(`This ${description.arch} machine has no clocked core; add --pipeline N.`);
    if (core.refusals.length > 0) {
      const [what, remedy] = (["what", "remedy"] as const).map((key) => core.refusals.map((refusal) => refusal[key]));
      throw new InputError(`A clocked core cannot be exported with ${what.join(" or ")}; ${remedy.join(", and ")}.`);
    }
    this.cyclePs = description.pipeline.cyclePs;
    this.build = core.build(this.jobOf(sample).job);
  }

  /** The packet that loads the case's modulus. */
  constants(item: Runnable): bigint[] {
    const { loaded, job } = this.jobOf(item);
    return this.build.constants(loaded, job);
  }

  operation(item: Runnable): CoreOperation {
    const { build, machine } = this;
    const { loaded, job } = this.jobOf(item);
    // A formula is compiled for its modulus. Only a power's core works out its own steps.
    if (item.m !== this.sample.m && !job.power && hardwareOf(machine.core?.build(job) ?? build) !== hardwareOf(build))
      throw new InputError("This modulus needs another program than the core was built for; export one for it.");
    const { operationNs } = quickOperation(machine.netlist(), job.program, 1);
    const resultWords = build.results(job.program.outputs.map(() => loaded.toChannels(0n))).length;
    return {
      loaded,
      job,
      operands: build.operands(loaded, job),
      cycles: Math.round((1000 * operationNs) / this.cyclePs),
      resultWords,
      read(words) {
        if (words.length !== resultWords)
          throw new InputError(`A result packet has ${resultWords} words, not ${words.length}; read up to tlast.`);
        const outputs = build.outputs(words).map((channels) => loaded.fromChannels(channels));
        return workloadOf(item.op).answer?.(outputs, item) ?? outputs;
      },
    };
  }

  private jobOf(item: Runnable): Pick<CoreOperation, "loaded" | "job"> {
    const { machine, workshop } = this;
    const { bits, moduli, alphaBits, proven } = machine.description;
    invariant(item.op === this.sample.op, "a core plays one workload");
    if (bitLength(item.m) > bits) {
      const needed = bitLength(item.m);
      throw new InputError(
        `The modulus has ${needed} bits, but the core takes ${bits}; export one with --bits ${needed}.`,
      );
    }
    if (!machine.suits(item.m))
      throw new InputError("The modulus shares a factor with one of this core's channels; export one for it.");
    const wanted = workshop.machineFor(item).description;
    if (wanted.moduli.join() !== moduli.join() || wanted.alphaBits !== alphaBits || wanted.proven !== proven)
      throw new InputError("The proof of this core does not cover this modulus; export one for it.");
    const loaded = workshop.load(machine, item.m);
    return { loaded, job: workshop.recipeFor(item).job([item], loaded) };
  }
}
