/* Runs many jobs of one kind: starts, chains, twins, or the points of a global sensitivity. */
import { encode } from '../../executor/encoding.js';
import { type Job, type Parcel, parcelOf } from '../../executor/executor.js';
import type { Journal } from '../journal.js';
import type { Problem } from '../problem.js';
import { type JobKind, type Runner, outcomeIn } from './kind.js';

interface Batch<Shared, Item, Outcome, Hooks> {
  shared: Shared;
  count: number;
  item(index: number): Item;
  /** For a job that runs on this thread. */
  hooks?(index: number): Hooks;
  /** Takes the place of the first job, and runs on this thread. */
  first?(): Promise<Outcome>;
  /** In the order in which jobs end. */
  onOutcome?(outcome: Outcome, index: number, fraction: number): void;
  journal?: Journal;
  signal?: AbortSignal;
}

/** Enough for thousands of workers, and few enough for Redis to hold. */
export const MOST_AT_ONCE = 4096;

/**
 * The outcomes, in the order of the jobs. Each job starts from the marches as they are now, steady
 * states included, and they are put back afterwards. So it does not matter what ran where or when.
 */
export async function runBatch<Shared, Item, Outcome, Hooks>(
  problem: Problem,
  kind: JobKind<Shared, Item, Outcome, Hooks>,
  batch: Batch<Shared, Item, Outcome, Hooks>,
): Promise<Outcome[]> {
  const { jobs } = problem;
  const { marches } = jobs;
  const { memories, executor } = marches;
  const { shared, count, first, journal } = batch;
  // Otherwise the jobs take turns here, and their marches are free to go elsewhere.
  const spreads = executor && count > 1 && problem.trace === jobs.trace;
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(batch.signal ? [batch.signal] : [])]);
  const schema = kind.schemas(problem).outcome;
  const subject = journal && parcelOf(encode([kind.name, shared])).hash;
  let prepared: Promise<Runner<Item, Outcome, Hooks>> | undefined;
  let common: Parcel | undefined;

  const here = async (work: () => Promise<Outcome>): Promise<Outcome> => {
    marches.memories = memories;
    if (spreads) marches.executor = undefined;
    return work().finally(() => (marches.executor = executor));
  };
  const run = (job: Job<Outcome>): Promise<Outcome> => {
    signal.throwIfAborted();
    return spreads ? executor.run(job) : job.work();
  };
  const outcomeOf = async (index: number): Promise<Outcome> => {
    const label = `${kind.name} ${index + 1}`;
    if (first && index === 0) return run({ label, signal, work: () => here(first) });
    const item = batch.item(index);
    const key = journal && encode([subject, item]);
    const known = key && journal.find(key);
    if (known) return outcomeIn(known, schema);
    const outcome = await run({
      label,
      signal,
      isKept: true,
      routine: kind.name,
      work: async () => {
        const runner = await (prepared ??= kind.prepare(problem, shared));
        return here(() => runner(item, batch.hooks?.(index)));
      },
      travel: {
        order: () => ({
          shared: (common ??= parcelOf(encode({ kind: kind.name, shared, memories }))),
          own: parcelOf(encode(item)),
        }),
        read: (answer) => outcomeIn(answer, schema),
      },
    });
    if (key) await journal.keep(key, encode({ outcome }));
    return outcome;
  };

  const outcomes = new Array<Outcome>(count);
  let [next, done] = [0, 0];
  const workThrough = async (): Promise<void> => {
    while (next < count && !failure.signal.aborted) {
      const index = next++;
      outcomes[index] = await outcomeOf(index);
      batch.onOutcome?.(outcomes[index], index, ++done / count);
    }
  };
  const length = spreads ? Math.min(count, MOST_AT_ONCE) : 1;
  await Promise.all(
    Array.from({ length }, () => workThrough().catch((error: unknown) => failure.abort(error))),
  );
  marches.memories = memories;
  jobs.wasInterrupted ||= failure.signal.aborted;
  failure.signal.throwIfAborted();
  return outcomes;
}
