import type { Columns } from '../io/csv.js';
import type { Problem } from './problem.js';
import type { Observation } from './requests.js';
import type { ObservationResult } from './result.js';

export function observationResult(
  { samples, unit }: Observation,
  simulated: Float64Array,
): ObservationResult {
  const count = samples.length;
  const errors = simulated.map((value, i) => value - samples[i].value);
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
  };
}
