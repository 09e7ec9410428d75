import { loadBackend } from '../backends/index.js';
import { Case } from '../case/case.js';
import type { CaseData } from '../case/schema.js';
import { readSnapshotTimes } from '../case/snapshots.js';
import { recordReads } from '../io/carried-files.js';
import type { Engine } from '../solver/stepper.js';
import { isFitted } from './comparison.js';
import { type Experiment, readExperiments } from './experiments.js';
import { Jobs } from './jobs/jobs.js';
import { Marches } from './jobs/marches.js';
import type { StudyOptions } from './options.js';
import { hashInputs } from './provenance.js';
import { type NamedRequest, readOutputs } from './requests.js';
import { type Run, readRun } from './run.js';
import { type Ingredients, type Trace, traceProblem } from './trace.js';

/** The path of a case file, or the case itself. */
export type CaseInput = string | CaseData;

/** A case with everything read and checked. Its observations include those of its experiments. */
export interface Problem extends Run {
  engine: Engine;
  experiments: Experiment[];
  outputs: NamedRequest[];
  /** Whether there is anything to fit or to differentiate. */
  hasCost: boolean;
  snapshotTimes: number[];
  trace: Trace;
  /** The same with snapshots, which only the last run of a study needs. */
  reporting: Trace;
  jobs: Jobs;
  /** Of each file that was read. */
  hashes: Record<string, string>;
  warnings: string[];
  startedAt: number;
}

const DEFAULT_MEMORY = 512e6;

export async function buildProblem(input: CaseInput, options: StudyOptions): Promise<Problem> {
  const [{ marches, ...problem }, reads] = await recordReads(() => readProblem(input, options));
  const trace = traceProblem(problem, options);
  const needsSampling = problem.snapshotTimes.length > 0;
  const reporting = needsSampling ? traceProblem(problem, options, problem.snapshotTimes) : trace;
  marches.isComplete = true;
  const { backend } = problem.engine;
  const memory = options.memory ?? DEFAULT_MEMORY;
  const jobs = new Jobs(marches, { input, options, reads, backend, memory, trace });
  return { ...problem, trace, reporting, jobs };
}

async function readProblem(
  input: CaseInput,
  options: StudyOptions,
): Promise<Ingredients & { marches: Marches }> {
  const startedAt = performance.now();
  const source =
    typeof input === 'string' ? await Case.load(input, options) : await Case.open(input, options);
  const warnings: string[] = [];
  const warn = (message: string): void => {
    if (warnings.includes(message)) return;
    warnings.push(message);
    options.onProgress?.({ kind: 'warning', message });
  };
  const run = await readRun(source, warn, options);
  const experiments = await readExperiments(run, options);
  const runs = [run, ...experiments];
  const observations = runs.flatMap((each) => each.observations);
  const marchCount = runs.length + runs.filter(({ timing }) => timing.spinUp).length;
  const marches = new Marches({
    hasExperiments: experiments.length > 0,
    hasQueue: options.queue !== undefined,
  });

  const engine: Engine = {
    backend: await loadBackend(options.backend ?? 'auto', {
      threads: options.threads,
      cells: run.mesh.cellCount,
    }),
    memory: (options.memory ?? DEFAULT_MEMORY) / marchCount,
    compileSeconds: 0,
    roster: marches,
    onProgress: (pass, fraction) => options.onProgress?.({ kind: 'march', pass, fraction }),
  };
  if (engine.backend.warning) warn(engine.backend.warning);
  return {
    ...run,
    marches,
    engine,
    experiments,
    observations,
    outputs: readOutputs(run, run.system),
    hasCost: observations.some(isFitted) || Boolean(options.cost ?? options.output),
    snapshotTimes: readSnapshotTimes(run),
    hashes: await hashInputs(source),
    warnings,
    startedAt,
  };
}
