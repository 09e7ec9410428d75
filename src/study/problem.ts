import { closest } from 'fastest-levenshtein';
import { loadBackend } from '../backends/index.js';
import { Case, type Path } from '../case/case.js';
import { readMesh } from '../case/mesh.js';
import {
  type Measurement,
  type Surroundings,
  readMeasurements,
  readSample,
} from '../case/observations.js';
import type { CaseData } from '../case/schema.js';
import { readTiming } from '../case/timing.js';
import { type Zones, readZones } from '../case/zones.js';
import { InputError } from '../errors.js';
import { Objective } from '../inverse/objective.js';
import { renumberingOf } from '../mesh/renumbering.js';
import { Physical, unitOf } from '../models/declare.js';
import type { System } from '../models/model.js';
import { shallowWater } from '../models/shallow-water/index.js';
import { shallowWaterShape } from '../models/shallow-water/settings.js';
import type { Engine } from '../solver/stepper.js';
import { addN, concat } from '../tensor/ops.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { Tensor, broadcast, tensor } from '../tensor/tensor.js';
import { Binder } from './bind.js';
import type { CaseControl } from './controls.js';
import type { CostInputs, StudyOptions } from './options.js';
import { type Simulation, simulate } from './simulation.js';

/** The path of a case file, or the case itself. */
export type CaseInput = string | CaseData;

export interface Observation {
  name: string;
  quantity: string;
  unit: string;
  measurements: Measurement[];
  /** Absent if there are no measurements. */
  simulated?: Tensor;
}

/** A case turned into a graph, from its controls to its cost. */
export interface Problem extends Surroundings {
  engine: Engine;
  system: System;
  simulation: Simulation;
  controls: CaseControl[];
  observations: Observation[];
  outputs: Record<string, { value: Tensor; unit: string }>;
  /** Every quantity in every cell at the end. */
  final: State;
  misfit: Tensor;
  objective: Objective;
  /** Whether there is anything to fit or to differentiate. */
  hasCost: boolean;
  zones: Zones;
  warnings: string[];
  startedAt: number;
}

const DEFAULT_MEMORY = 512e6;

export async function buildProblem(input: CaseInput, options: StudyOptions): Promise<Problem> {
  const startedAt = performance.now();
  const source =
    typeof input === 'string' ? await Case.load(input, options) : new Case(input, options);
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
  const binder = new Binder(surroundings, zones, renumbering.toSolver);
  const physics = mapValues(
    shallowWaterShape,
    (_, key) => source.settings[key as keyof typeof shallowWaterShape],
  );
  if (source.data.bed === undefined && terrain.bed) {
    physics.bed = new Physical('field', source.settings.bed.declaration, terrain.bed);
  }
  const settings = await binder.bind(
    physics as Pick<typeof source.settings, keyof typeof shallowWaterShape>,
  );
  const system = shallowWater(settings, {
    mesh: renumbering.solverMesh,
    error: (path, reason) => source.error(path, reason),
  });
  const { controls } = binder;

  const unitAt = (path: Path, quantity: string): string => {
    if (Object.hasOwn(system.quantities, quantity))
      return unitOf(system.quantities[quantity], mesh);
    const known = Object.keys(system.quantities);
    throw source.error(
      [...path, 'quantity'],
      `this case has no "${quantity}"; the nearest is "${closest(quantity, known)}", of ${known.join(', ')}`,
    );
  };
  const observations: Observation[] = [];
  for (const [name, given] of Object.entries(source.settings.observations)) {
    const unit = unitAt(['observations', name], given.quantity);
    observations.push({
      name,
      quantity: given.quantity,
      unit,
      measurements: await readMeasurements(surroundings, name, given, unit),
    });
  }
  const measured = observations.filter(({ measurements }) => measurements.length);
  const wanted = Object.entries(source.settings.outputs).map(([name, given]) => ({
    name,
    quantity: given.quantity,
    unit: unitAt(['outputs', name], given.quantity),
    samples: [readSample(surroundings, ['outputs', name], given)],
  }));

  const engine: Engine = {
    backend: await loadBackend(options.backend ?? 'auto', {
      threads: options.threads,
      cells: mesh.cellCount,
    }),
    memory: (options.memory ?? DEFAULT_MEMORY) / (timing.spinUp ? 2 : 1),
    compileSeconds: 0,
    onProgress: (pass, fraction) => options.onProgress?.({ kind: 'march', pass, fraction }),
  };
  const requests = [
    ...measured.map(({ quantity, measurements }) => ({ quantity, samples: measurements })),
    ...wanted,
  ];
  const simulation = simulate(
    { system, renumbering, timing, isForced: binder.isForced },
    requests,
    engine,
  );
  measured.forEach((observation, i) => (observation.simulated = simulation.answers[i]));
  const outputs = zip(
    wanted.map(({ name }) => name),
    wanted.map(({ unit }, i) => ({ unit, value: simulation.answers[measured.length + i] })),
  );
  const final = mapValues(system.quantities, (quantity) =>
    renumbering.fromSolver(broadcast(quantity.of(simulation.last), mesh.cellCount)),
  );

  const compared = zip(
    measured.map(({ name }) => name),
    measured.map(({ simulated, measurements }) => ({
      simulated: simulated!,
      measured: tensor(measurements.map(({ value }) => value)),
      sigma: tensor(measurements.map(({ sigma }) => sigma)),
    })),
  );
  const residuals = Object.values(compared).map((each) =>
    each.simulated.sub(each.measured).div(each.sigma),
  );
  const inputs: CostInputs = {
    misfit: halfSumOfSquares(residuals),
    observations: compared,
    outputs: mapValues(outputs, ({ value }) => value),
    final,
    controls: zip(
      controls.map(({ name }) => name),
      controls.map(({ variable }) => variable),
    ),
    cells: { x: tensor(mesh.x), y: tensor(mesh.y), area: tensor(mesh.area) },
  };
  return {
    ...surroundings,
    engine,
    system,
    simulation,
    controls,
    observations,
    outputs,
    final,
    misfit: inputs.misfit,
    objective: objectiveOf(source, controls, residuals, inputs, options),
    hasCost: measured.length > 0 || Boolean(options.cost ?? options.output),
    zones,
    warnings,
    startedAt,
  };
}

function halfSumOfSquares(vectors: readonly Tensor[]): Tensor {
  return addN(vectors.map((values) => values.square().sum())).mul(0.5);
}

function objectiveOf(
  source: Case,
  controls: CaseControl[],
  residuals: Tensor[],
  inputs: CostInputs,
  { cost, output }: StudyOptions,
): Objective {
  if (output !== undefined) {
    if (Object.hasOwn(inputs.outputs, output))
      return new Objective(controls, inputs.outputs[output]);
    throw source.error(
      ['outputs'],
      `there is no output "${output}"; the case has ${Object.keys(inputs.outputs).join(', ') || 'none'}`,
    );
  }
  const penalties = controls.flatMap((control) => control.penalties);
  const misfit = cost ? cost(inputs) : inputs.misfit;
  if (!(misfit instanceof Tensor) || misfit.size !== 1)
    throw new InputError('the cost function must return a tensor of size 1');
  const total = misfit.add(halfSumOfSquares(penalties));
  return new Objective(
    controls,
    total,
    cost || !residuals.length ? undefined : concat([...residuals, ...penalties]),
  );
}
