import { Scaling } from '../inverse/control.js';
import { diagnose } from '../inverse/hamiltonian.js';
import { loadsOf, posteriorOf } from '../inverse/posterior.js';
import { MOST_FACTORED } from '../inverse/prior.js';
import { mean, quantile, sum, unitVector, variance } from '../inverse/statistics.js';
import { concat } from '../tensor/ops.js';
import { dot } from '../tensor/dot.js';
import { calibrateProblem, withStepLimits } from './calibration.js';
import { type Density, chainJobs } from './chains.js';
import { isSpread } from './controls.js';
import { runBatch } from './jobs/batch.js';
import { openJournal } from './journal.js';
import { linearise, smoothingUnder } from './linearise.js';
import { type SampleOptions, type StudyOptions, checkedCount } from './options.js';
import type { Problem } from './problem.js';
import { estimateNoise } from './residuals.js';
import type { Result } from './result.js';
import type { Found } from './search.js';
import { scalarsOf } from './unknowns.js';

/** Chains have mixed if R-hat is below the first, with at least so many effective draws. */
const MIXED = { rHat: 1.05, effectiveDraws: 100 };
/** A number that may stray this far, in the scaled variables, has no proper posterior. */
const BOUNDLESS = 30;

/** Calibrates, and then draws from the posterior. Without a prior, it is flat on a control's scale. */
export async function sampleProblem(
  problem: Problem,
  options: StudyOptions & SampleOptions,
): Promise<Result> {
  const { controls, source, trace } = problem;
  const { samples = 500, chains: chainCount = 4, onProgress } = options;
  checkedCount('samples', samples, 8);
  checkedCount('chains', chainCount, 1);
  if (!trace.objective.residuals) throw source.error([], 'sampling needs the built-in cost');
  if (sum(controls.map(({ start }) => start.length)) > MOST_FACTORED)
    throw source.error(
      ['controls'],
      `at most ${MOST_FACTORED} unknowns can be sampled; add a spacing`,
    );

  // The chains of a steady flow would differ after a fit that was replayed, so the fit is not recorded.
  const { result, found } = await calibrateProblem(problem, { ...options, journal: undefined });
  const shared = await densityOf(problem, found);
  const journal = await openJournal(problem, options, result.summary.cost!.initial!);
  onProgress?.({ kind: 'task', task: 'chains', fraction: 0 });
  const chains = await withStepLimits(problem, () =>
    runBatch(problem, chainJobs, {
      shared,
      count: chainCount,
      item: (chain) => ({ chain, samples }),
      onOutcome: (_, __, fraction) => onProgress?.({ kind: 'task', task: 'chains', fraction }),
      journal,
    }),
  );

  const scaling = new Scaling(controls);
  const draws = chains.flatMap((chain) => chain.draws.map((x) => scaling.values(x)));
  const columns = controls.flatMap(({ name, start, zones }, k) =>
    Array.from(start, (_, i) => {
      const place = zones ? ` in ${zones[i]}` : isSpread(controls[k]) ? `[${i}]` : '';
      const values = Float64Array.from(draws, (draw) => draw[k][i]);
      const byChain = chains.map((_, c) => values.subarray(c * samples, (c + 1) * samples));
      return { label: name + place, values, diagnosis: diagnose(byChain) };
    }),
  );
  const { summary } = result;
  const sampling = (summary.sampling = {
    chains: chainCount,
    samples,
    acceptance: mean(chains.map(({ acceptance }) => acceptance)),
    divergences: sum(chains.map(({ divergences }) => divergences)),
    rHat: Math.max(...columns.map(({ diagnosis }) => diagnosis.rHat)),
    effectiveDraws: Math.min(...columns.map(({ diagnosis }) => diagnosis.effectiveDraws)),
    controls: Object.fromEntries(
      scalarsOf(controls).map(({ label, variable }) => {
        const { values, diagnosis } = columns[variable];
        const interval: [number, number] = [quantile(values, 0.025), quantile(values, 0.975)];
        return [
          label,
          { mean: mean(values), sd: Math.sqrt(variance(values)), interval, ...diagnosis },
        ];
      }),
    ),
  });
  for (const { name, targets } of controls.filter(isSpread)) {
    const table = result.fields[name];
    const [total, squares] = [0, 1].map(() => new Float64Array(targets.size));
    for (const draw of draws) {
      (await trace.objective.evaluate([targets], draw))[0].forEach((value, i) => {
        total[i] += (value - table.value[i]) / draws.length;
        squares[i] += (value - table.value[i]) ** 2 / draws.length;
      });
    }
    table.sampledMean = total.map((shift, i) => table.value[i] + shift);
    table.sampledSd = squares.map((square, i) => Math.sqrt(Math.max(square - total[i] ** 2, 0)));
  }

  const hasMixed = sampling.rHat < MIXED.rHat && sampling.effectiveDraws >= MIXED.effectiveDraws;
  const warn = (message: string): void => {
    summary.warnings.push(message);
    onProgress?.({ kind: 'warning', message });
  };
  if (!hasMixed)
    warn('the chains have not mixed, so their figures cannot be trusted; draw more samples');
  if (sampling.divergences)
    warn(
      `${sampling.divergences} paths diverged, so the chains may have missed part of the posterior`,
    );
  summary.command = 'sample';
  summary.status = hasMixed ? 'converged' : 'stopped';
  const chain = Float64Array.from(draws, (_, row) => Math.floor(row / samples) + 1);
  const table = Object.fromEntries(columns.map(({ label, values }) => [label, values]));
  return { ...result, samples: { chain, ...table } };
}

async function densityOf(problem: Problem, found: Found): Promise<Density> {
  const { controls, trace, source } = problem;
  const scaling = new Scaling(controls);
  const { lower, upper } = scaling.box;
  const misfits = concat(trace.residuals);
  const [residuals] = await trace.objective.evaluate([misfits], scaling.values(found.x));
  const noise = estimateNoise(problem, residuals);

  // Bounds narrow the guess as a measurement would with the variance of an even spread.
  const { posterior } = await linearise(problem, found, noise);
  const bounds = Array.from(found.x, (_, i) =>
    unitVector(found.x.length, i).map((one) => (one * Math.sqrt(12)) / (upper[i] - lower[i])),
  );
  const guess = await posteriorOf({ isExact: true, modes: async () => posterior.modes }, bounds);
  for (const { label, variable, control } of scalarsOf(controls)) {
    const loads = loadsOf(guess, variable);
    if (dot(loads, loads) > BOUNDLESS ** 2)
      throw source.error(
        control.subject.path,
        `nothing limits ${label}, so it cannot be sampled; give it both bounds or a prior`,
      );
  }
  const smoothing = smoothingUnder(noise, found);
  return { weights: noise.weights, smoothing, peak: found.x, modes: guess.modes };
}
