import { ComputationError } from '../errors.js';
import type { Values } from '../inverse/control.js';
import { finite } from '../inverse/objective.js';
import { unitOf } from '../models/declare.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import type { Tensor } from '../tensor/tensor.js';
import { VERSION } from '../version.js';
import { type ControlState, cellColumns, controlResult, controlTable } from './control-results.js';
import { fitTable, observationResult } from './fit.js';
import type { Problem } from './problem.js';
import type { LedgerResult, Result, Summary } from './result.js';
import type { Trace } from './trace.js';

/** A fixed step beyond this Courant number is unstable in any direction. */
const UNSTABLE_COURANT = 2;

/** What can be said of a problem without running it. */
export function bareSummary(problem: Problem, command: Summary['command']): Summary {
  const { engine, mesh } = problem;
  const summary: Summary = {
    format: 1,
    version: VERSION,
    command,
    status: 'done',
    backend: engine.backend.name,
    precision: engine.backend.precision,
    threads: engine.backend.threads,
    cells: mesh.cellCount,
    steps: 0,
    seconds: { compile: 0, solve: 0, total: 0 },
    controls: {},
    observations: {},
    outputs: {},
    ledger: {},
    mesh: { dimension: mesh.dimension, boundaries: mesh.boundaryNames, zones: problem.zones.names },
    seed: problem.source.settings.seed,
    inputs: problem.hashes,
    warnings: problem.warnings,
  };
  problemsOf.set(summary, problem);
  return summary;
}

/** Runs the problem once at `values`, and gathers all that is reported. */
export async function collect(
  problem: Problem,
  command: Summary['command'],
  values: Values,
  withGradient: boolean,
  trace: Trace = problem.reporting,
): Promise<{ result: Result; states: ControlState[] }> {
  const { controls, system, mesh, mapInputs } = problem;
  const { objective, simulation } = trace;
  const targets = controls.map((control) => control.targets);
  const differentiated = withGradient
    ? [...controls.map(({ variable }) => variable), ...targets, ...Object.values(mapInputs)]
    : [];
  const gradients = objective.sensitivities(differentiated);
  const frames = [trace.final, ...trace.snapshots].map((fields) =>
    zip(
      system.columns,
      system.columns.map((name) => fields[name]),
    ),
  );
  const wanted = [
    objective.cost,
    trace.misfit,
    // Sums come before the tables, which then reuse their memory.
    ...Object.values(simulation.balances).flatMap(({ ends, gains }) => [
      ...ends,
      ...Object.values(gains),
    ]),
    ...targets,
    ...gradients,
    ...frames.flatMap((frame) => Object.values(frame)),
    ...Object.values(trace.experiments).flatMap((frame) => Object.values(frame)),
    ...simulation.answers,
    ...(simulation.courant ? [simulation.courant] : []),
  ];
  const arrays = new Map(
    (await objective.evaluate(wanted, values)).map((array, i) => [wanted[i], array]),
  );
  const arrayOf = (node?: Tensor): Float64Array => (node && arrays.get(node)) ?? new Float64Array();
  const numberOf = (node: Tensor): number => arrayOf(node)[0];
  const gradientOf = (node: Tensor): Float64Array | undefined =>
    withGradient ? finite(arrayOf(gradients[differentiated.indexOf(node)]), 'gradient') : undefined;
  const tableOf = (frame: State): Record<string, Float64Array> => mapValues(frame, arrayOf);
  if (simulation.courant) checkCourant(problem, numberOf(simulation.courant));

  const states = controls.map((control, i): ControlState => {
    const [gradient, targetGradient] = [control.variable, control.targets].map(gradientOf);
    // The bed is a column of the frames too, and a change to one table must not reach the other.
    const isColumn = frames.some((frame) => Object.values(frame).includes(control.targets));
    return {
      control,
      values: values[i],
      targets: isColumn ? arrayOf(control.targets).slice() : arrayOf(control.targets),
      gradient,
      targetGradient,
    };
  });
  const simulated = problem.observations.map(({ name }) => arrayOf(trace.simulated[name]));
  const summary: Summary = {
    ...bareSummary(problem, command),
    steps: simulation.loops.reduce((total, { steps }) => total + steps, 0),
    ...(problem.hasCost && {
      cost: { final: finite(arrayOf(objective.cost), 'cost')[0], misfit: numberOf(trace.misfit) },
    }),
    controls: zip(
      controls.map(({ name }) => name),
      states.map(controlResult),
    ),
    observations: Object.fromEntries(
      problem.observations.map((each, i) => [each.name, observationResult(each, simulated[i])]),
    ),
    outputs: Object.fromEntries(
      problem.outputs.map(({ name, unit }) => [
        name,
        { value: numberOf(trace.outputs[name]), unit },
      ]),
    ),
    ledger: mapValues(simulation.balances, ({ unit, ends, gains }) =>
      ledgerResult(unit, ends.map(numberOf), mapValues(gains, numberOf)),
    ),
  };
  const tables = states.map((state) => [state.control.name, controlTable(state, problem)] as const);
  const maps = mapValues(withGradient ? mapInputs : {}, (change) =>
    gradientOf(change)!.map((slope, cell) => slope / mesh.area[cell]),
  );
  const result: Result = {
    summary,
    final: { ...cellColumns(mesh), ...tableOf(frames[0]) },
    ...(problem.experiments.length && {
      experiments: mapValues(trace.experiments, (frame, name) => ({
        ...cellColumns(problem.experiments.find((each) => each.name === name)!.mesh),
        ...tableOf(frame),
      })),
    }),
    fit: problem.observations.length ? fitTable(problem, simulated) : undefined,
    fields: Object.fromEntries(tables.flatMap(([name, table]) => (table ? [[name, table]] : []))),
    maps: Object.keys(maps).length ? { ...cellColumns(mesh), area: mesh.area, ...maps } : undefined,
    snapshots: problem.source.settings.snapshots && {
      times: trace.snapshots.length ? problem.snapshotTimes : [problem.timing.end],
      units: mapValues(frames[0], (_, name) => unitOf(system.quantities[name], mesh)),
      frames: frames.slice(trace.snapshots.length ? 1 : 0).map(tableOf),
    },
  };
  problemsOf.set(result.summary, problem);
  return { result, states };
}

/** Writing maps needs the mesh, which is no part of a result's public shape. */
export const problemsOf = new WeakMap<Summary, Problem>();

function checkCourant({ warn }: Problem, courant: number): void {
  const message = `the fixed time.step reached a Courant number of ${courant.toPrecision(3)}`;
  if (courant > UNSTABLE_COURANT)
    throw new ComputationError(`${message}, which is unstable; shorten it, or use time.cfl`);
  if (courant > 1) warn(`${message}; above 1 the run may be unstable`);
}

function ledgerResult(
  unit: string,
  [initial, final]: number[],
  gains: Record<string, number>,
): LedgerResult {
  const imbalance = Object.values(gains).reduce((rest, gain) => rest - gain, final - initial);
  return { unit, initial, final, gains, imbalance };
}
