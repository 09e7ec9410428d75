import { InputError } from '../errors.js';
import { Objective } from '../inverse/objective.js';
import { addN, concat } from '../tensor/ops.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { Tensor, broadcast, tensor } from '../tensor/tensor.js';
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
  misfit: Tensor;
  objective: Objective;
}

type Ingredients = Omit<Problem, 'trace' | 'reporting'>;

export function traceProblem(
  problem: Ingredients,
  options: StudyOptions,
  snapshotTimes: number[] = [],
): Trace {
  const { mesh, system, controls, renumbering } = problem;
  const measured = problem.observations.filter(({ samples }) => samples.length);
  const simulation = simulate(problem, [...measured, ...problem.outputs], snapshotTimes);
  const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);
  const quantitiesOf = (fields: State): State =>
    mapValues(system.quantities, (quantity) =>
      renumbering.fromSolver(broadcast(quantity.of(fields), mesh.cellCount)),
    );

  const compared = measured.map(({ samples }, i) => ({
    simulated: simulation.answers[i],
    measured: tensor(samples.map(({ value }) => value)),
    sigma: tensor(samples.map(({ sigma }) => sigma)),
  }));
  const residuals = compared.map((each) => each.simulated.sub(each.measured).div(each.sigma));
  const inputs: CostInputs = {
    misfit: halfSumOfSquares(residuals),
    observations: zip(namesOf(measured), compared),
    outputs: zip(namesOf(problem.outputs), simulation.answers.slice(measured.length)),
    final: quantitiesOf(simulation.result),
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
    simulation,
    simulated: zip(namesOf(measured), simulation.answers),
    outputs: inputs.outputs,
    final: inputs.final,
    snapshots: simulation.snapshots.map(quantitiesOf),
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
