import { loadBackend } from '../backends/index.js';
import { Case } from '../case/case.js';
import { type Terrain, readMesh } from '../case/mesh.js';
import { valueAt } from '../case/paths.js';
import type { Surroundings } from '../case/samples.js';
import type { CaseData } from '../case/schema.js';
import { readSnapshotTimes } from '../case/snapshots.js';
import { readTiming } from '../case/timing.js';
import { type Zones, readZones } from '../case/zones.js';
import { renumberingOf } from '../mesh/renumbering.js';
import { Physical } from '../models/declare.js';
import type { Engine } from '../solver/stepper.js';
import { type State, mapValues } from '../tensor/state.js';
import { Binder } from './bind.js';
import type { CaseControl } from './controls.js';
import type { Setup } from './marches.js';
import type { StudyOptions } from './options.js';
import { type NamedRequest, type Observation, readObservations, readOutputs } from './requests.js';
import { type Trace, traceProblem } from './trace.js';

/** The path of a case file, or the case itself. */
export type CaseInput = string | CaseData;

/** A case with everything read and checked. */
export interface Problem extends Surroundings, Setup {
  terrain: Terrain;
  zones: Zones;
  controls: CaseControl[];
  /** For sensitivity maps: a change of zero in every cell of a field, by the field's path. */
  mapInputs: State;
  observations: Observation[];
  outputs: NamedRequest[];
  /** Whether there is anything to fit or to differentiate. */
  hasCost: boolean;
  snapshotTimes: number[];
  trace: Trace;
  /** The same with snapshots, which only the last run of a study needs. */
  reporting: Trace;
  warnings: string[];
  startedAt: number;
}

const DEFAULT_MEMORY = 512e6;

export async function buildProblem(input: CaseInput, options: StudyOptions): Promise<Problem> {
  const startedAt = performance.now();
  const source =
    typeof input === 'string' ? await Case.load(input, options) : await Case.open(input, options);
  const warnings: string[] = [];
  const warn = (message: string): void => {
    if (warnings.includes(message)) return;
    warnings.push(message);
    options.onProgress?.({ kind: 'warning', message });
  };
  const terrain = await readMesh(source);
  const { mesh } = terrain;
  const timing = readTiming(source);
  const surroundings = { source, mesh, timing, warn };
  const zones = await readZones(source, terrain);
  const renumbering = renumberingOf(mesh);

  const binder = new Binder(surroundings, zones, renumbering.toSolver, Boolean(options.maps));
  const physics = mapValues(source.model.shape, (_, key) => source.settings[key]);
  if (
    terrain.bed &&
    physics.bed instanceof Physical &&
    valueAt(source.data, ['bed']) === undefined
  ) {
    physics.bed = new Physical('field', physics.bed.declaration, terrain.bed);
  }
  const system = source.model.build(await binder.bind(physics), {
    mesh: renumbering.solverMesh,
    error: (path, reason) => source.error(path, reason),
    warn,
  });
  const observations = await readObservations(surroundings, system);

  const engine: Engine = {
    backend: await loadBackend(options.backend ?? 'auto', {
      threads: options.threads,
      cells: mesh.cellCount,
    }),
    memory: (options.memory ?? DEFAULT_MEMORY) / (timing.spinUp ? 2 : 1),
    compileSeconds: 0,
    onProgress: (pass, fraction) => options.onProgress?.({ kind: 'march', pass, fraction }),
  };
  if (engine.backend.warning) warn(engine.backend.warning);
  const problem = {
    ...surroundings,
    terrain,
    zones,
    renumbering,
    system,
    engine,
    isForced: binder.isForced,
    controls: binder.controls,
    mapInputs: binder.mapInputs,
    observations,
    outputs: readOutputs(surroundings, system),
    hasCost:
      observations.some(({ samples }) => samples.length) || Boolean(options.cost ?? options.output),
    snapshotTimes: readSnapshotTimes(surroundings),
    warnings,
    startedAt,
  };
  const trace = traceProblem(problem, options);
  const needsSampling = problem.snapshotTimes.length > 0;
  return {
    ...problem,
    trace,
    reporting: needsSampling ? traceProblem(problem, options, problem.snapshotTimes) : trace,
  };
}
