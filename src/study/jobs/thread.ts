/* The script of a thread that does jobs, for this process or for a queue. It never reads the disk. */
import { parentPort, workerData } from 'node:worker_threads';
import { z } from 'zod';
import { encode } from '../../executor/encoding.js';
import type { Parcel } from '../../executor/executor.js';
import { type Fetch, type ThreadSettings, answerAssignments } from '../../executor/job-thread.js';
import { CarriedFiles } from '../../io/carried-files.js';
import { readOnly } from '../../io/files.js';
import { chainJobs } from '../chains.js';
import { pointJobs } from '../global.js';
import { type CaseInput, type Problem, buildProblem } from '../problem.js';
import { startJobs } from '../starts.js';
import { twinJobs } from '../twin-fits.js';
import { type JobKind, answerOf, checked } from './kind.js';
import { marchJobs } from './marches.js';
import { recipeSchema } from './recipe.js';

/** Each kind's own schemas stand between the unknown data and its code. */
const KINDS = [chainJobs, marchJobs, pointJobs, startJobs, twinJobs] as JobKind<
  unknown,
  unknown,
  unknown
>[];

const batchSchema = z.strictObject({
  kind: z.enum(KINDS.map(({ name }) => name)),
  shared: z.unknown(),
  memories: z.array(z.unknown()).optional(),
});

/** A study with its compiled kernels, and its latest batch. */
interface Opened {
  problem: Problem;
  batch?: { hash: string; run(own: Uint8Array): Promise<unknown> };
}

const MOST_STUDIES = 3;
const { threads, memory } = workerData as ThreadSettings;
/** By hash, and the one that was used last comes last. */
const studies = new Map<string, Opened>();

async function open(hash: string, fetch: Fetch): Promise<Opened> {
  const recipe = checked(recipeSchema, (await fetch([hash]))[0], 'the study');
  const contents = await fetch(recipe.files.map(([, hash]) => hash));
  readOnly(new CarriedFiles(recipe.files.map(([name], i) => [name, contents[i]])));
  const options = { ...recipe.options, backend: recipe.backend, threads, memory };
  return { problem: await buildProblem(recipe.case as CaseInput, options) };
}

async function prepare(problem: Problem, { hash, bytes }: Parcel): Promise<Opened['batch']> {
  const { marches } = problem.jobs;
  const batch = checked(batchSchema, bytes, 'the job');
  const kind = KINDS.find(({ name }) => name === batch.kind)!;
  const schemas = kind.schemas(problem);
  const memories =
    batch.memories &&
    marches.all.map((march, i) => checked(march.schemas.memory, batch.memories![i], 'the job'));
  const runner = await kind.prepare(problem, checked(schemas.shared, batch.shared, 'the job'));
  const run = (own: Uint8Array): Promise<unknown> => {
    const item = checked(schemas.item, own, 'the job');
    if (memories) marches.memories = memories;
    return runner(item);
  };
  return { hash, run };
}

answerAssignments(parentPort!, async ({ study: hash, order }, fetch) => {
  const study = studies.get(hash) ?? (await open(hash, fetch));
  studies.delete(hash);
  studies.set(hash, study);
  for (const old of [...studies.keys()].slice(0, -MOST_STUDIES)) studies.delete(old);
  if (!order) return new Uint8Array();
  const work = async (): Promise<unknown> => {
    if (study.batch?.hash !== order.shared.hash)
      study.batch = await prepare(study.problem, order.shared);
    return study.batch!.run(order.own.bytes);
  };
  return encode(await answerOf(work()));
});
