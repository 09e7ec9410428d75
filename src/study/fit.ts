import { mean, rootMeanSquare } from '../inverse/statistics.js';
import type { Columns } from '../io/csv.js';
import type { Problem } from './problem.js';
import type { Observation } from './requests.js';
import type { ObservationResult } from './result.js';

export function observationResult(
  { samples, unit }: Observation,
  simulated: Float64Array,
): ObservationResult {
  const errors = simulated.map((value, i) => value - samples[i].value);
  const [fitted, heldOut] = [false, true].map((side) => {
    const own = errors.filter((_, i) => samples[i].isHeldOut === side);
    return own.length
      ? { count: own.length, rmse: rootMeanSquare(own), bias: mean(own) }
      : undefined;
  });
  const { count = 0, rmse = null, bias = null } = fitted ?? {};
  return { count, unit, rmse, bias, ...(heldOut && { heldOut }) };
}

export function fitTable({ observations, mesh }: Problem, simulated: Float64Array[]): Columns {
  const rows = observations.flatMap(({ name, quantity, samples }, i) =>
    samples.map((measurement, row) => ({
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
    ...(rows.some(({ isHeldOut }) => isHeldOut) && { heldOut: column((row) => +row.isHeldOut) }),
  };
}
