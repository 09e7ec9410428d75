import { ComputationError } from '../errors.js';
import type { Values } from '../inverse/control.js';
import { finite } from '../inverse/objective.js';
import type { Columns } from '../io/csv.js';
import { mapValues, zip } from '../tensor/state.js';
import type { Tensor } from '../tensor/tensor.js';
import { type ControlState, cellColumns, controlResult, controlTable } from './control-results.js';
import type { Observation, Problem } from './problem.js';
import type { LedgerResult, ObservationResult, Result, Summary } from './result.js';

/** A fixed step beyond this Courant number is unstable in any direction. */
const UNSTABLE_COURANT = 2;

/** What can be said of a problem without running it. */
export function bareSummary(problem: Problem, command: Summary['command']): Summary {
  const { engine, mesh } = problem;
  return {
    format: 1,
    command,
    status: 'done',
    backend: engine.backend.name,
    precision: engine.backend.precision,
    threads: engine.backend.threads,
    cells: mesh.cellCount,
    steps: problem.simulation.loops.reduce((total, { steps }) => total + steps, 0),
    seconds: { compile: 0, solve: 0, total: 0 },
    controls: {},
    observations: {},
    outputs: {},
    ledger: {},
    mesh: { dimension: mesh.dimension, boundaries: mesh.boundaryNames, zones: problem.zones.names },
    warnings: problem.warnings,
  };
}

/** Runs the problem once at `values`, and gathers all that is reported. */
export async function collect(
  problem: Problem,
  command: Summary['command'],
  values: Values,
  withGradient: boolean,
): Promise<{ result: Result; states: ControlState[] }> {
  const { objective, controls, system, simulation, mesh } = problem;
  const targets = controls.map((control) => control.targets);
  const gradients = withGradient
    ? objective.sensitivities([...controls.map(({ variable }) => variable), ...targets])
    : [];
  const ledgers = mapValues(system.ledgers, ({ unit, stored, gains }) => ({
    unit,
    ends: [simulation.first, simulation.last].map(stored),
    gains: mapValues(gains, (name) => simulation.last[name]),
  }));
  const wanted = [
    objective.cost,
    problem.misfit,
    ...targets,
    ...gradients,
    ...system.columns.map((name) => problem.final[name]),
    ...simulation.answers,
    ...Object.values(ledgers).flatMap(({ ends, gains }) => [...ends, ...Object.values(gains)]),
    ...(simulation.courant ? [simulation.courant] : []),
  ];
  const arrays = await objective.evaluate(wanted, values);
  const arrayOf = (node: Tensor): Float64Array => arrays[wanted.indexOf(node)];
  const numberOf = (node: Tensor): number => arrayOf(node)[0];
  if (simulation.courant) checkCourant(problem, numberOf(simulation.courant));

  const states = controls.map((control, i): ControlState => {
    const [gradient, targetGradient] = [i, controls.length + i].map(
      (at) => gradients[at] && finite(arrayOf(gradients[at]), 'gradient'),
    );
    return {
      control,
      values: values[i],
      targets: arrayOf(control.targets),
      gradient,
      targetGradient,
    };
  });
  const simulated = problem.observations.map((each) =>
    each.simulated ? arrayOf(each.simulated) : new Float64Array(),
  );
  const summary: Summary = {
    ...bareSummary(problem, command),
    ...(problem.hasCost && {
      cost: { final: finite(arrayOf(objective.cost), 'cost')[0], misfit: numberOf(problem.misfit) },
    }),
    controls: zip(
      controls.map(({ name }) => name),
      states.map(controlResult),
    ),
    observations: Object.fromEntries(
      problem.observations.map((each, i) => [each.name, observationResult(each, simulated[i])]),
    ),
    outputs: mapValues(problem.outputs, ({ value, unit }) => ({ value: numberOf(value), unit })),
    ledger: mapValues(ledgers, ({ unit, ends, gains }) =>
      ledgerResult(unit, ends.map(numberOf), mapValues(gains, numberOf)),
    ),
  };
  const tables = states.map((state) => [state.control.name, controlTable(state, problem)] as const);
  const result = {
    summary,
    final: {
      ...cellColumns(mesh),
      ...zip(
        system.columns,
        system.columns.map((name) => arrayOf(problem.final[name])),
      ),
    },
    fit: problem.observations.length ? fitTable(problem, simulated) : undefined,
    fields: Object.fromEntries(tables.flatMap(([name, table]) => (table ? [[name, table]] : []))),
  };
  return { result, states };
}

function checkCourant({ warn }: Problem, courant: number): void {
  const message = `the fixed time.step reached a Courant number of ${courant.toPrecision(3)}`;
  if (courant > UNSTABLE_COURANT)
    throw new ComputationError(`${message}, which is unstable; shorten it, or use time.cfl`);
  if (courant > 1) warn(`${message}; above 1 the run may be unstable`);
}

function observationResult(
  { measurements, unit }: Observation,
  simulated: Float64Array,
): ObservationResult {
  const count = measurements.length;
  const errors = simulated.map((value, i) => value - measurements[i].value);
  const mean = (values: Float64Array): number =>
    values.reduce((total, value) => total + value, 0) / count;
  if (count === 0) return { count, unit, rmse: null, bias: null };
  return {
    count,
    unit,
    rmse: Math.sqrt(mean(errors.map((error) => error * error))),
    bias: mean(errors),
  };
}

function ledgerResult(
  unit: string,
  [initial, final]: number[],
  gains: Record<string, number>,
): LedgerResult {
  const imbalance = Object.values(gains).reduce((rest, gain) => rest - gain, final - initial);
  return { unit, initial, final, gains, imbalance };
}

function fitTable({ observations, mesh }: Problem, simulated: Float64Array[]): Columns {
  const rows = observations.flatMap(({ name, quantity, measurements }, i) =>
    measurements.map((measurement, row) => ({
      name,
      quantity,
      ...measurement,
      simulated: simulated[i][row],
    })),
  );
  const column = (pick: (row: (typeof rows)[number]) => number): Float64Array =>
    Float64Array.from(rows, pick);
  return {
    observation: rows.map(({ name }) => name),
    quantity: rows.map(({ quantity }) => quantity),
    time: column(({ time }) => time),
    x: column(({ x }) => x),
    ...(mesh.dimension === 2 && { y: column(({ y }) => y) }),
    observed: column(({ value }) => value),
    simulated: column((row) => row.simulated),
    residual: column((row) => row.simulated - row.value),
    sigma: column(({ sigma }) => sigma),
  };
}
