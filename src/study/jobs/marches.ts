/*
 * The marches of a study as jobs: each experiment's, and each column of a Jacobian. The graph around
 * them stays with the driver, so costs and gradients are summed in the same order wherever they run.
 */
import { z } from 'zod';
import { encode } from '../../executor/encoding.js';
import { type Executor, parcelOf } from '../../executor/executor.js';
import type { Enrolment, Loop, Roster } from '../../solver/loop-op.js';
import { EnrolledMarch, type Memory, type Pass } from './enrolled-march.js';
import { type JobKind, checked, numbers, outcomeIn } from './kind.js';

export class Marches implements Roster {
  /** In the order of tracing, which is the same in every copy of the study. */
  readonly all: EnrolledMarch[] = [];
  /** Loops that are traced after this is set are unknown to other copies, and stay here. */
  isComplete = false;
  /** Without one, every march runs in place. */
  executor?: Executor;
  private latest: Promise<unknown> = Promise.resolve();

  constructor(private readonly layout: { hasExperiments: boolean; hasQueue: boolean }) {}

  enrol(enrolment: Enrolment): ReturnType<Roster['enrol']> {
    const { loop } = enrolment;
    if (this.isComplete) return { loop, isConcurrent: false };
    const { hasExperiments, hasQueue } = this.layout;
    const march = new EnrolledMarch(enrolment);
    const number = this.all.push(march) - 1;
    const inPlace = (pass: Pass<Float64Array[]>): Promise<Float64Array> =>
      this.inTurn(() => march.run(pass));
    const submit = (pass: Pass<Float64Array[]>, executor: Executor): Promise<Float64Array> =>
      executor.run({
        label: `${pass.name} run ${number + 1}`,
        work: () => inPlace(pass),
        routine: `${pass.name} ${number}`,
        // An adjoint reads the checkpoints of its forward run, and without them must repeat it.
        lane: pass.name === 'tangent' ? undefined : number,
        travel: {
          order: () => {
            const sent = { ...pass, args: march.varying(pass.args) };
            return {
              shared: parcelOf(encode({ kind: marchJobs.name, shared: null })),
              own: parcelOf(encode({ march: number, pass: sent, memory: march.memory })),
            };
          },
          read: (answer) => {
            const output = numbers(march.outputSize(pass));
            const got = outcomeIn(
              answer,
              z.object({ output, memory: march.schemas.memory.optional() }),
            );
            if (got.memory) march.memory = got.memory;
            return got.output;
          },
        },
      });
    const run = (pass: Pass<Float64Array[]>): Promise<Float64Array> =>
      hasExperiments && this.executor ? submit(pass, this.executor) : inPlace(pass);
    const standIn: Loop = {
      outputSize: loop.outputSize,
      statistics: loop.statistics,
      forward: (args, reversed) => run({ name: 'forward', args, reversed }),
      adjoint: (args, active, cotangent) => run({ name: 'adjoint', args, active, cotangent }),
      tangent: (args, active, changes) => inPlace({ name: 'tangent', args, active, changes }),
      startTangent: async (args, active, changes) => {
        const { executor } = this;
        // A loop's own threads take its compiled kernels as they are, and so start far sooner.
        const own = hasQueue
          ? {}
          : await this.inTurn(async () => loop.startTangent?.(args, active, changes));
        if (own?.result || !executor) return own ?? {};
        return { result: submit({ name: 'tangent', args, active, changes }, executor) };
      },
    };
    return { loop: standIn, isConcurrent: hasExperiments };
  }

  get memories(): Memory[] {
    return this.all.map(({ memory }) => memory);
  }

  set memories(memories: Memory[]) {
    this.all.forEach((march, i) => (march.memory = memories[i]));
  }

  /** On one thread, marches gain nothing from taking turns at every pause. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.latest.then(work);
    this.latest = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }
}

/** What the rest of an item must be depends on its march, and is checked once that is known. */
export const marchJobs: JobKind<null, { march: number; pass: unknown; memory: unknown }, unknown> =
  {
    name: 'march',
    schemas: ({ jobs }) => ({
      shared: z.null(),
      item: z.strictObject({
        march: z.int().nonnegative().lt(jobs.marches.all.length),
        pass: z.unknown(),
        memory: z.unknown(),
      }),
      outcome: z.unknown(),
    }),
    prepare:
      async ({ jobs }) =>
      async (item) => {
        const march = jobs.marches.all[item.march];
        const pass = checked(march.schemas.pass, item.pass, 'the job');
        march.memory = checked(march.schemas.memory, item.memory, 'the job');
        const output = await march.run({ ...pass, args: march.complete(pass.args) });
        return { output, memory: pass.name === 'forward' ? march.memory : undefined };
      },
  };
