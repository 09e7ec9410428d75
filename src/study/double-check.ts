import { loadBackend } from '../backends/index.js';
import { ComputationError } from '../errors.js';
import type { Values } from '../inverse/control.js';
import type { StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import { traceProblem } from './trace.js';

/** The two costs should agree to this share of the final one, or to the next of the first one. */
const AGREEMENT = 0.01;
const NEGLIGIBLE = 1e-5;

/**
 * After a calibration in f32: the cost at the fitted values, from one run in f64. A failure of that
 * run is a warning, so that the fit is not lost.
 */
export async function costInDoublePrecision(
  problem: Problem,
  options: StudyOptions,
  values: Values,
  cost: { initial?: number; final: number },
): Promise<number | undefined> {
  if (problem.engine.backend.precision === 'f64') return undefined;
  const demand = { cells: problem.mesh.cellCount, threads: options.threads, needsF64: true };
  const engine = { ...problem.engine, backend: await loadBackend('auto', demand) };
  const advice = `calibrate the fitted case again on ${engine.backend.name}`;
  try {
    const exact = await traceProblem({ ...problem, engine }, options).objective.value(values);
    const allowed = AGREEMENT * Math.abs(exact) + NEGLIGIBLE * Math.abs(cost.initial ?? 0);
    if (Math.abs(exact - cost.final) > allowed) {
      const [single, double] = [cost.final, exact].map((value) => value.toPrecision(5));
      problem.warn(`the final cost is ${single} in f32 but ${double} in f64; ${advice}`);
    }
    return exact;
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    problem.warn(`the final cost could not be checked in f64: ${error.message}`);
    return undefined;
  }
}
