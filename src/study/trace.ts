import { InputError } from '../errors.js';
import { Objective } from '../inverse/objective.js';
import { addN, concat } from '../tensor/ops.js';
import { type State, zip } from '../tensor/state.js';
import { Tensor, broadcast, tensor } from '../tensor/tensor.js';
import { compare, isFitted, residualsOf } from './comparison.js';
import type { CostInputs, StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import { type Simulation, simulate } from './simulation.js';

/** The graph of a problem, from its controls to its cost. */
export interface Trace {
  simulation: Simulation;
  /** By observation; absent for one that has no values. */
  simulated: State;
  outputs: State;
  /** Every quantity in every cell: at the end, and at each time of a snapshot. */
  final: State;
  snapshots: State[];
  /** The columns of `final.csv` for each further experiment. */
  experiments: Record<string, State>;
  /** For each observation that is fitted. Half the sum of their squares is the misfit. */
  residuals: Tensor[];
  misfit: Tensor;
  objective: Objective;
}

export type Ingredients = Omit<Problem, 'trace' | 'reporting' | 'jobs'>;

function namesOf(items: readonly { name: string }[]): string[] {
  return items.map(({ name }) => name);
}

/** The part of a trace that runs the model, and does not depend on the measured values. */
type Runs = Pick<
  Trace,
  'simulation' | 'simulated' | 'outputs' | 'final' | 'snapshots' | 'experiments'
>;

/** One march for the case, and one for each further experiment. */
function traceRuns(problem: Ingredients, snapshotTimes: number[]): Runs {
  const [own, ...others] = [problem, ...problem.experiments].map((run, position) => {
    const { system, renumbering, mesh } = run;
    const observations = position
      ? run.observations
      : problem.observations.filter(({ name }) =>
          Object.hasOwn(problem.source.settings.observations, name),
        );
    const measured = observations.filter(({ samples }) => samples.length);
    const simulation = simulate(
      { ...run, engine: problem.engine },
      [...measured, ...(position ? [] : problem.outputs)],
      position ? [] : snapshotTimes,
    );
    const quantitiesOf = (fields: State, names = Object.keys(system.quantities)): State =>
      zip(
        names,
        names.map((name) =>
          renumbering.fromSolver(broadcast(system.quantities[name].of(fields), mesh.cellCount)),
        ),
      );
    return { simulation, measured, quantitiesOf, columns: system.columns };
  });
  const all = [own, ...others];
  const courants = all.flatMap(({ simulation }) => simulation.courant ?? []);
  return {
    simulation: {
      ...own.simulation,
      answers: all.flatMap(({ simulation }) => simulation.answers),
      loops: all.flatMap(({ simulation }) => simulation.loops),
      courant: courants.length ? courants.reduce((a, b) => a.maximum(b)) : undefined,
    },
    simulated: Object.assign(
      {},
      ...all.map(({ measured, simulation }) => zip(namesOf(measured), simulation.answers)),
    ),
    outputs: zip(namesOf(problem.outputs), own.simulation.answers.slice(own.measured.length)),
    final: own.quantitiesOf(own.simulation.result),
    snapshots: own.simulation.snapshots.map((fields) => own.quantitiesOf(fields)),
    experiments: zip(
      namesOf(problem.experiments),
      others.map((run) => run.quantitiesOf(run.simulation.result, run.columns)),
    ),
  };
}

/** `runs` are those of a problem that differs only in its measured values. */
export function traceProblem(
  problem: Ingredients,
  options: StudyOptions,
  snapshotTimes: number[] = [],
  runs = traceRuns(problem, snapshotTimes),
): Trace {
  const { mesh, controls } = problem;
  const fitted = problem.observations.filter(isFitted);
  const compared = fitted.map((each) => compare(each, runs.simulated[each.name]));
  const residuals = compared.map((each, i) => residualsOf(each, fitted[i].errors));
  const inputs: CostInputs = {
    misfit: halfSumOfSquares(residuals),
    observations: zip(namesOf(fitted), compared),
    outputs: runs.outputs,
    final: runs.final,
    controls: zip(
      namesOf(controls),
      controls.map(({ variable }) => variable),
    ),
    cells: { x: tensor(mesh.x), y: tensor(mesh.y), area: tensor(mesh.area) },
  };
  const zeros = Object.values(problem.mapInputs).map(
    (change) => [change, new Float64Array(change.size)] as const,
  );
  const cost = costOf(problem, residuals, inputs, options);
  return {
    ...runs,
    residuals,
    misfit: inputs.misfit,
    objective: new Objective(controls, cost.total, cost.residuals, zeros),
  };
}

function halfSumOfSquares(vectors: readonly Tensor[]): Tensor {
  return addN(vectors.map((values) => values.square().sum())).mul(0.5);
}

function costOf(
  { source, controls }: Ingredients,
  residuals: Tensor[],
  inputs: CostInputs,
  { cost, output }: StudyOptions,
): { total: Tensor; residuals?: Tensor } {
  if (output !== undefined) {
    if (Object.hasOwn(inputs.outputs, output)) return { total: inputs.outputs[output] };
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
  return cost || !residuals.length
    ? { total }
    : { total, residuals: concat([...residuals, ...penalties]) };
}
